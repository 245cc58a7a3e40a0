import { parse } from "csv-parse/sync";
import { eq, like } from "drizzle-orm";
import { describe, expect, onTestFinished, test } from "vitest";
import { listEvents } from "@/core/audit/list";
import { deliverQueuedMail } from "@/core/mail/delivery";
import { isOwnHash } from "@/core/passwords/hashing";
import { importRoster } from "@/core/roster/import-roster";
import { readRoster } from "@/core/roster/read-roster";
import { createUser } from "@/core/users/create";
import { findUser } from "@/core/users/records";
import { HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { mailOutbox } from "@/platform/db/schema/system";
import { users } from "@/platform/db/schema/users";
import { tokenIn } from "@/testing/inbox";
import { runImport, upload } from "@/testing/roster-requests";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp({ mail: true });

const OLD_PASSWORD = "señal de humo 7";
const HASHES = [
  "$2y$04$zAdWV4YeyYVPl0rrribzGefjg7wrWbeW5QuPPz6b90KEjdDhe8syu",
  "$argon2id$v=19$m=1024,t=2,p=1$bnRac0wwNVV5Q2ViL2F6Nw$9oV9qZqss8ItKiuZD0hRL8GnzOmiwrnz789jPvy5aQs",
  "pbkdf2_sha256$1000$mad4s5LLO7LG6koQc23odu$2Snzj1sjoj+E+oCNkrDf1+tZW48D0eQ3vvNHfDMHUzQ=",
];

const signInAdmin = (at = app) => at.signedIn({ role: "admin" });
const countUsers = (domain) => app.core.db.$count(users, like(users.email, `%@${domain}`));
const crowd = (size, domain) =>
  ["email,name", ...Array.from({ length: size }, (_, at) => `p${at}@${domain},Person ${at}`)].join(
    "\n",
  );

async function acceptInvitation(source, at = app) {
  const { api } = at.browser();
  await api.auth.useLink.mutate({ token: tokenIn(source) });
  return (await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).status;
}

describe("importing", () => {
  test.each(HASHES)("the old password works, and replaces %s with Portero's hash", async (hash) => {
    const email = `moved${HASHES.indexOf(hash)}@example.org`;
    const { summary } = await runImport(
      await signInAdmin(),
      `email,name,password_hash\n${email},M,"${hash}"`,
    );
    expect(summary).toMatchObject({ created: 1, invited: 0 });
    const wrong = app.browser().api.auth.login.mutate({ email, password: hash });
    expect(await reasonOf(wrong)).toBe("invalid_credentials");

    const { api } = await app.signIn({ email, password: OLD_PASSWORD });
    expect(isOwnHash((await findUser(app.core, { email })).passwordHash)).toBe(true);
    await api.auth.logout.mutate();
    await app.signIn({ email, password: OLD_PASSWORD });
  });

  test("invitations are mailed in each person's language, and not to the disabled", async () => {
    const admin = await signInAdmin();
    const file =
      "email,name,language,status\nana@mail.example,Ana,es,\nold@mail.example,Old,,suspended";
    const { summary, sheet } = await runImport(admin, file);
    expect([summary, sheet]).toEqual([
      { created: 2, existing: 0, skipped: 0, invited: 1, mailed: true },
      [],
    ]);
    const [mail] = await app.mailTo("ana@mail.example");
    expect(mail.html).toContain('lang="es"');
    expect(await acceptInvitation(mail)).toBe("signed_in");
    expect(await app.mailTo("old@mail.example")).toEqual([]);
    expect(await findUser(app.core, { email: "old@mail.example" })).toMatchObject({
      active: false,
    });
    expect((await app.eventsOf(admin.user)).slice(-3)).toMatchObject([
      { kind: "user.created", details: { imported: true } },
      { kind: "user.created" },
      { kind: "roster.imported", details: { created: 2 } },
    ]);
  });

  test("someone without an email address gets their link on the sheet, and joins their class", async () => {
    const file =
      "name,email,username,class,end date\nIda,ida@both.example,,1A,\nKai,,kai.v,1A,2199-06-30\nUma,,uma.p,1A,2001-06-30";
    const { summary, sheet } = await runImport(await signInAdmin(), file);
    expect(summary).toMatchObject({ created: 3, invited: 2, mailed: true, unmailed: 1 });
    expect(await app.mailTo("ida@both.example")).toHaveLength(1);
    expect(sheet).toMatchObject([{ email: "kai.v" }]);
    expect(await acceptInvitation(sheet[0].link)).toBe("signed_in");
    expect(await findUser(app.core, { signInName: "kai.v" })).toMatchObject({
      groups: { encodedNames: "1A" },
      endsAt: new Date("2199-06-30T23:59:59Z"),
    });
  });

  test("a user name that is someone else's makes a bad row", async () => {
    await app.addUser({ username: "taken" });
    const file = "name,email,username\nIda,ida@taken.example,taken";
    expect((await runImport(await signInAdmin(), file)).error).toMatchObject({
      details: { line: 2, cause: "username_taken" },
    });
  });

  test("other mail overtakes a roster's invitations", async () => {
    const { user } = await signInAdmin();
    onTestFinished(() => app.core.db.delete(mailOutbox));
    await deliverQueuedMail(app.core);
    await importRoster(app.core, {}, await readRoster(Buffer.from(crowd(12, "queue.example"))));
    app.clock.advance(1000);
    await app.browser().api.auth.forgotPassword.mutate({ email: user.email });
    await expect
      .poll(() => app.core.db.$count(mailOutbox, eq(mailOutbox.status, "queued")))
      .toBe(13);
    const before = app.inbox.messages.length;
    await deliverQueuedMail(app.core);
    expect(app.inbox.messages).toHaveLength(before + 13);
    expect(app.inbox.messages[before].recipient).toBe(user.email);
  });

  test("a sheet's links work, and inviting again reaches only those who never signed in", async () => {
    const admin = await signInAdmin();
    const file = crowd(2, "sheet.example");
    const first = await runImport(admin, file, { invitations: "sheet" });
    expect(await app.mailTo("p0@sheet.example")).toEqual([]);
    expect(await acceptInvitation(first.sheet[0].link)).toBe("signed_in");

    const again = await runImport(admin, file, { invitations: "sheet", reinvite: true });
    expect(again.sheet).toMatchObject([{ email: "p1@sheet.example", name: "Person 1" }]);
    expect(await reasonOf(acceptInvitation(first.sheet[1].link))).toBe("link_invalid");
    expect(await acceptInvitation(again.sheet[0].link)).toBe("signed_in");
  });

  test("an existing user is never overwritten, and a second import changes nothing", async () => {
    const admin = await signInAdmin();
    const { email } = await app.addUser();
    const file = `email,name,role,hash,active\n${email.toUpperCase()},Other,admin,${HASHES[0]},no\nnew@twice.example,New`;
    const before = await findUser(app.core, { email });
    expect((await runImport(admin, file)).summary).toMatchObject({ created: 1, existing: 1 });
    const events = await listEvents(app.core, { everyone: true, limit: 1 });

    expect((await runImport(admin, file)).summary).toMatchObject({
      created: 0,
      existing: 2,
      invited: 0,
    });
    expect(await findUser(app.core, { email })).toEqual(before);
    expect(await listEvents(app.core, { everyone: true, limit: 1 })).toEqual(events);
    expect(await app.mailTo("new@twice.example")).toHaveLength(1);
  });

  test("a bad row stops everyone, unless it is skipped", async () => {
    const admin = await signInAdmin();
    const file = `${crowd(2, "bad.example")}\nnot an email,X`;
    expect((await runImport(admin, file)).error).toMatchObject({
      reason: "roster_invalid",
      details: { line: 4, cause: "invalid_email" },
    });
    expect(await countUsers("bad.example")).toBe(0);
    const { summary } = await runImport(admin, file, { skipInvalid: true, invitations: "sheet" });
    expect(summary).toMatchObject({ created: 2, skipped: 1 });
  });

  test("an open question stops everyone, even if bad rows are skipped", async () => {
    const admin = await signInAdmin();
    const file = "Name,Sukunimi,Email\nIda,Solé,ida@ask.example";
    expect((await runImport(admin, file, { skipInvalid: true })).error).toMatchObject({
      reason: "roster_invalid",
      details: { line: 1, cause: "unused_name" },
    });
    expect(await countUsers("ask.example")).toBe(0);
    await runImport(admin, file, { columns: { last_name: 1 }, invitations: "sheet" });
    expect(await findUser(app.core, { email: "ida@ask.example" })).toMatchObject({
      name: "Ida Solé",
    });
  });

  test("an import that is cut off leaves no user, mail or event", async () => {
    const roster = await readRoster(Buffer.from(crowd(300, "cut.example")));
    const events = await listEvents(app.core, { everyone: true, limit: 1 });
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort(new Error("left")) };
    await expect(importRoster(app.core, {}, roster, options)).rejects.toThrow("left");
    expect(await countUsers("cut.example")).toBe(0);
    expect(await app.mailTo("p0@cut.example")).toEqual([]);
    expect(await listEvents(app.core, { everyone: true, limit: 1 })).toEqual(events);
  });

  test("imports and a form that race add each person once, with progress on the way", async () => {
    const admin = await signInAdmin();
    const run = () => runImport(admin, crowd(600, "race.example"), { invitations: "sheet" });
    const person = { email: "p599@race.example", name: "By form", role: "user" };
    const byForm = createUser(app.core, {}, person).then(
      () => 1,
      () => 0,
    );
    const [one, other, formed] = await Promise.all([run(), run(), byForm]);
    expect(one.summary.created + other.summary.created + formed).toBe(600);
    expect(one.sheet.length + other.sheet.length + formed).toBe(600);
    expect(await countUsers("race.example")).toBe(600);
    expect(one.events.flatMap(({ done }) => done ?? [])).toEqual([250, 500, 600]);
  });
});

test("the preview says what would happen, changes nothing and holds no hash", async () => {
  const admin = await signInAdmin();
  const file = `Mail;Name;Rol;Hash\n${admin.user.email};Me;admin\na@see.example;A;admin\nb@see.example;B;;${HASHES[0]}\nc;C`;
  const { data } = await (await upload(admin, "preview", file)).json();
  expect(data).toMatchObject({
    layout: { columns: { email: 0, name: 1, role: 2, password_hash: 3 } },
    people: [{ outcome: "existing" }, { outcome: "invited" }, { outcome: "keeps_password" }],
    errors: [{ line: 5, reason: "invalid_email", value: "c" }],
    newAdmins: 1,
    newAdminEmails: ["a@see.example"],
  });
  expect(JSON.stringify(data)).not.toContain("$2y$");
  expect(await countUsers("see.example")).toBe(0);
});

test("only an admin's browser is served, and importing needs a recent proof", async () => {
  const file = crowd(1, "guard.example");
  const refusalOf = async (answer) => (await (await answer).json()).error?.reason;
  const admin = await signInAdmin();
  for (const [browser, reason] of [
    [app.browser(), "not_signed_in"],
    [await app.signedIn(), "admin_required"],
    [app.browser({ token: await app.issueToken(admin.user) }), "token_not_allowed"],
  ]) {
    expect(await refusalOf(upload(browser, "preview", file))).toBe(reason);
    expect(await refusalOf(upload(browser, "import", file))).toBe(reason);
    expect(await refusalOf(browser.fetch("/api/roster/export"))).toBe(reason);
  }
  const elsewhere = { origin: "https://other.example" };
  expect(await refusalOf(upload(admin, "import", file, {}, elsewhere))).toBe("wrong_origin");
  expect(await refusalOf(upload(admin, "import", file, { encoding: "morse" }))).toBe(
    "invalid_input",
  );
  app.clock.advance(HOUR_MS / 2 - MINUTE_MS);
  expect(await refusalOf(upload(admin, "preview", file))).toBeUndefined();
  expect(await refusalOf(upload(admin, "import", file))).toBe("reauthentication_required");
  expect(await countUsers("guard.example")).toBe(0);
});

test("an export follows the filters, runs no formula, and imports elsewhere unchanged", async () => {
  const admin = await signInAdmin();
  const names = ["=1+1", "'=quoted", '@home; -2, "x"', "Zoë O'Hara", "Total"];
  const extras = [
    {},
    { username: "null", givenName: "-", familyName: "Sol?" },
    { username: "1e+5", endsAt: new Date("2001-02-03T04:05:06.789Z") },
    { givenName: "Zoë", familyName: "O'Hara", endsAt: new Date("2199-01-02T00:00:00Z") },
    { email: null, username: "total.out.example" },
  ];
  const groups = await Promise.all(
    ["=A1; b", "Maths, advanced", '"Q"', "-", "Left"].map((name) =>
      admin.api.admin.groups.create.mutate({ name }),
    ),
  );
  for (const [at, name] of names.entries()) {
    const user = await app.addUser({
      email: `+${at}@out.example`,
      name,
      role: at ? "user" : "admin",
      locale: "es",
      ...extras[at],
    });
    for (const { id } of groups.slice(at)) {
      await admin.api.admin.groups.addMembers.mutate({ groupId: id, userIds: [user.id] });
    }
    if (at === 1) await admin.api.admin.users.setActive.mutate({ userId: user.id, active: false });
  }
  const download = async (from, query) =>
    Buffer.from(
      await (
        await from.fetch(`/api/roster/export?search=out.example&thorough=true&${query}`)
      ).arrayBuffer(),
    );
  const cellsOf = (file) => parse(file, { bom: true }).map((row) => row.toSpliced(5, 2));

  expect(cellsOf(await download(admin, "active=false")).map((row) => row.slice(0, 5))).toEqual([
    ["email", "name", "role", "status", "language"],
    ["'+1@out.example", "''=quoted", "user", "disabled", "es"],
  ]);
  expect((await app.eventsOf(admin.user)).at(-1)).toMatchObject({
    kind: "roster.exported",
    details: { active: false },
  });

  const other = await startTestApp();
  onTestFinished(other.close);
  const otherAdmin = await signInAdmin(other);
  const file = await download(admin, "separator=;");
  expect((await runImport(otherAdmin, file, { invitations: "mail" })).error.reason).toBe(
    "mail_not_configured",
  );
  const { summary, sheet } = await runImport(otherAdmin, file);
  expect([summary.mailed, sheet.length]).toEqual([false, 3]);
  expect(summary.created).toBe(names.length);
  expect(cellsOf(await download(otherAdmin, ""))).toEqual(cellsOf(await download(admin, "")));
  const { data } = await (await upload(admin, "preview", file, { sync: true })).json();
  expect(data).toMatchObject({ errors: [], sync: { changes: [], leftAlone: [] } });
});
