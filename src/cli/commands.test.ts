import { sql } from "drizzle-orm";
import { beforeAll, expect, test } from "vitest";
import { runPortero } from "@/testing/portero-process";
import { NEW_PASSWORD, PASSWORD, TEST_SECRET, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();
// The commands run on the real clock.
beforeAll(() => app.clock.advance(Date.now() - app.clock.now().getTime()));

/** The command as a process, beside the running server. */
function portero(line: string, stdin?: string) {
  const env = {
    DATABASE_URL: app.databaseUrl,
    DATA_DIR: app.core.config.dataDir,
    SESSION_SECRET: TEST_SECRET,
  };
  return runPortero(line.split(" "), env, stdin);
}

function temporaryPasswordIn({ stdout }: { stdout: string }) {
  return /^Temporary password: (.+)$/m.exec(stdout)![1]!;
}

test("user create takes the user's own password, spaces and all, or prints a temporary one", async () => {
  const password = ` ${PASSWORD} `;
  const [own, temporary] = await Promise.all([
    portero(
      "user create --email Ada@Example.org --name Ada --role admin --password-stdin",
      `${password}\n`,
    ),
    portero("user create --email bo@example.org --name Bo"),
  ]);
  expect(own).toEqual({ code: 0, stdout: "Created admin ada@example.org.\n", stderr: "" });
  await app.signIn({ email: "ada@example.org", password });
  const login = { email: "bo@example.org", password: temporaryPasswordIn(temporary) };
  expect(await app.browser().api.auth.login.mutate(login)).toMatchObject({
    status: "password_change_required",
  });

  expect(JSON.parse((await portero("user list --json --search bo@")).stdout)).toMatchObject([
    { email: "bo@example.org", name: "Bo", role: "user", active: true },
  ]);
});

test("reset-password ends the session and rescues an admin who lost their second factor", async () => {
  const browser = await app.signedIn({ role: "admin" });
  await app.enrolTotp(browser);
  const { email } = browser.user;
  const password = temporaryPasswordIn(
    await portero(`user reset-password ${email} --clear-factors`),
  );
  expect(await browser.api.auth.me.query()).toBeNull();

  const { api } = app.browser();
  await api.auth.login.mutate({ email, password });
  expect(await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).toMatchObject({
    status: "signed_in",
  });
});

test("disable ends access at once, and enable brings no session back", async () => {
  const { user, api } = await app.signedIn();
  expect(await portero(`user disable ${user.email}`)).toMatchObject({ code: 0 });
  expect(await api.auth.me.query()).toBeNull();
  expect(await reasonOf(app.signIn(user))).toBe("account_disabled");
  expect(await portero(`user enable --email ${user.email}`)).toMatchObject({ code: 0 });
  expect(await api.auth.me.query()).toBeNull();
  await app.signIn(user);
});

test("commands create, change and find a user who has only a user name", async () => {
  const created = await portero("user create --username Noor --name Noor --family-name Haddad");
  expect(created.stdout).toContain("Created user noor.");
  const login = { email: "noor", password: temporaryPasswordIn(created) };
  expect(await portero("user update NOOR --ends-at 2020-06-30T17:00:00Z")).toMatchObject({
    code: 0,
  });
  expect(await reasonOf(app.signIn(login))).toBe("account_expired");
  expect((await portero("user list --search haddad")).stdout).toBe(
    "EMAIL  USERNAME  ROLE   STATE     NAME\n-      noor      user   expired   Noor\n",
  );
  expect(await portero("user update noor --ends-at=")).toMatchObject({ code: 0 });
  expect((await app.browser().api.auth.login.mutate(login)).status).toBe(
    "password_change_required",
  );
});

test.each([
  ["user create --name X", 1, /--email, --username or both/],
  ["user update nobody --ends-at 2031-06-30", 1, /a time with its zone/],
  ["user create --email x --name X", 1, /email address/],
  ["user create --email x@example.org --name X --password-stdin", 1, /needs one line/],
  ["user disable nobody@example.org", 1, /No user has the email address/],
  ["seed", 1, /holds real users/],
  ["user create --email x@example.org --name X --role root", 2, /user, admin/],
  ["user disable", 2, /give the user's email address/],
  ["audit verify --head 12", 2, /as `portero audit verify` printed it/],
  ["strat", 2, /Did you mean start/],
])("`portero %s` exits with %i and says why", async (line, code, cause) => {
  await app.addUser();
  const result = await portero(line);
  expect(result).toEqual({ code, stdout: "", stderr: expect.stringMatching(cause) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("cleanup removes what has expired", async () => {
  await app.core.db.execute(
    sql`INSERT INTO links (secret_hash, purpose, expires_at) VALUES ('old', 'setup', '2001-01-01')`,
  );
  expect((await portero("cleanup")).stdout).toContain("links: 1 removed");
});

test("audit verify prints a head, and finds a rollback, a forged row and an edit", async () => {
  await app.addUser();
  const intact = await portero("audit verify");
  expect(intact.code).toBe(0);
  const [, sequence, hash] = /--head (\d+):(\S+)/.exec(intact.stdout)!;
  expect(await portero(`audit verify --head ${Number(sequence) + 1}:${hash}`)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("rolled back"),
  });

  await app.core.db.execute(
    sql`INSERT INTO audit_events (id, at, kind, details, mac, sequence) VALUES (-7, '2030-01-01', 'user.deleted', '{}', '1.x', 0)`,
  );
  expect(await portero("audit verify")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("row -7 is not part of the chain"),
  });

  await app.core.db.execute(
    sql`UPDATE audit_events SET address = 'x' WHERE sequence = ${sequence}`,
  );
  expect(await portero("audit verify")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`event ${sequence} (row`),
  });
});
