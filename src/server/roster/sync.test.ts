import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { groupNamesOf, NO_GROUPS } from "@/contract/groups";
import { addMembers } from "@/core/groups/members";
import { groupsTransaction } from "@/core/groups/records";
import { importRoster } from "@/core/roster/import-roster";
import { readRoster } from "@/core/roster/read-roster";
import { setUsersActive } from "@/core/users/access";
import { updateUser } from "@/core/users/edit";
import { findUser } from "@/core/users/records";
import { runImport, upload } from "@/testing/roster-requests";
import { useTestApp } from "@/testing/test-app";

const app = useTestApp();

const HASH = "$2y$04$zAdWV4YeyYVPl0rrribzGefjg7wrWbeW5QuPPz6b90KEjdDhe8syu";

const load = ({ id }) => findUser(app.core, { id });
const listGroupsOf = async (user) => groupNamesOf((await load(user)).groups ?? NO_GROUPS);
const listOf = (people) =>
  ["email,name", ...people.map(({ email, name }) => `${email},${name}`)].join("\n");

async function preview(admin, file, options = {}) {
  return (await (await upload(admin, "preview", file, { sync: true, ...options })).json()).data;
}

async function addGroup({ api }, name, members) {
  const { id } = await api.admin.groups.create.mutate({ name });
  await addMembers(
    app.core,
    {},
    id,
    members.map((member) => member.id),
  );
  return id;
}

/** An admin, a class, and the options that disable its unlisted members. */
async function prepareClass(size) {
  const admin = await app.signedIn({ role: "admin" });
  const pupils = await Promise.all(Array.from({ length: size }, () => app.addUser()));
  const groupId = await addGroup(admin, randomUUID(), pupils);
  return { admin, pupils, groupId, options: { sync: true, disableUnlisted: [groupId] } };
}

test("a sync updates names and the groups that the file names, as it previews", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const ida = await app.signedIn({ name: "Ida Solé" });
  await addGroup(admin, "1A", [ida.user]);
  await addGroup(admin, "Choir", [ida.user]);
  const file = `email,name,username,class,end date
${ida.user.email},Ida Paz,ida,2A,2199-06-30
new@year.example,Kai Vidal,,1a,`;
  const before = await load(ida.user);

  const { sync, newGroups } = await preview(admin, file);
  expect(newGroups).toEqual(["2A"]);
  expect(sync.changes).toMatchObject([
    {
      action: "update",
      fields: [
        { field: "name", before: "Ida Solé", after: "Ida Paz" },
        { field: "username", before: null, after: "ida" },
        { field: "endsAt", before: null, after: "2199-06-30T23:59:59.000Z" },
      ],
      joins: ["2A"],
      leaves: ["1A"],
    },
    { action: "add", signInName: "new@year.example" },
  ]);
  expect((await runImport(admin, file)).summary).toMatchObject({ created: 1, existing: 1 });
  expect(await load(ida.user)).toEqual(before);

  const { summary } = await runImport(admin, file, { sync: true });
  expect(summary.sync).toEqual({ updated: 1, disabled: 0 });
  const { headers } = await ida.fetch("/auth/verify");
  expect([headers.get("remote-username"), headers.get("remote-groups")]).toEqual([
    "ida",
    "2A,Choir",
  ]);
  expect((await app.eventsOf(ida.user)).slice(-3)).toMatchObject([
    { kind: "user.updated", details: { name: "Ida Paz", previousName: "Ida Solé" } },
    { kind: "group.member_removed", details: { name: "1A" } },
    { kind: "group.member_added", details: { name: "2A" } },
  ]);
  expect((await app.eventsOf(admin.user)).at(-1)).toMatchObject({ kind: "roster.synced" });
  expect((await preview(admin, file)).sync.changes).toEqual([]);
});

test("it never touches an admin, a password or a role, and enables nobody", async () => {
  const { admin, pupils, groupId, options } = await prepareClass(2);
  const listed = await app.addUser({ role: "admin" });
  await addMembers(app.core, {}, groupId, [admin.user.id, listed.id]);
  await setUsersActive(app.core, {}, [pupils[1].id], false);
  const everyone = [admin.user, listed, ...pupils];
  const before = await Promise.all(everyone.map(load));
  const file = `email,name,role,hash,status,class
${listed.email},Other,user,${HASH},withdrawn,9Z
${pupils[0].email},${pupils[0].name},admin,${HASH},active,
${pupils[1].email},${pupils[1].name},user,,active,`;

  expect((await preview(admin, file, options)).sync.leftAlone).toMatchObject([
    { reason: "admin", line: 2 },
    { reason: "stays_disabled", line: 4 },
    { reason: "admin", signInName: admin.user.email },
  ]);
  expect((await runImport(admin, file, options)).summary.sync).toEqual({ updated: 0, disabled: 0 });
  expect(await Promise.all(everyone.map(load))).toEqual(before);
});

test("an unlisted member of a chosen group is signed out at once, and nobody else", async () => {
  const { admin, pupils, options } = await prepareClass(5);
  const [leaver, outsider] = [await app.signIn(pupils[0]), await app.signedIn()];
  const token = await app.issueToken(pupils[0]);
  const file = listOf(pupils.slice(1));
  expect((await runImport(admin, file, { sync: true })).summary.sync.disabled).toBe(0);
  expect((await runImport(admin, file, { ...options, sync: false })).error.reason).toBe(
    "invalid_input",
  );

  expect((await runImport(admin, file, options)).summary.sync.disabled).toBe(1);
  const verify = async (browser) => (await browser.fetch("/auth/verify")).status;
  expect(await Promise.all([leaver, app.browser({ token }), outsider].map(verify))).toEqual([
    401, 403, 200,
  ]);
  expect(await load(pupils[0])).toMatchObject({ active: false });
});

test("disabling more than a fifth needs their number", async () => {
  const { admin, pupils, options } = await prepareClass(9);
  const file = listOf(pupils.slice(2));
  for (const confirmDisable of [undefined, 1]) {
    expect((await runImport(admin, file, { ...options, confirmDisable })).error).toMatchObject({
      reason: "sync_unconfirmed",
      details: { count: 2 },
    });
  }
  expect(await load(pupils[0])).toMatchObject({ active: true });
  const { summary } = await runImport(admin, file, { ...options, confirmDisable: 2 });
  expect(summary.sync.disabled).toBe(2);
});

test.each([
  ["status", "Withdrawn"],
  ["end date", "2001-06-30"],
])("a %s of %s takes access too, and counts towards the fifth", async (heading, cell) => {
  const { admin, pupils } = await prepareClass(1);
  const pupil = await app.signIn(pupils[0]);
  const file = `email,name,${heading}\n${pupils[0].email},Robin Hale,${cell}`;
  expect((await runImport(admin, file, { sync: true })).error.reason).toBe("sync_unconfirmed");
  await runImport(admin, file, { sync: true, confirmDisable: 1 });
  expect((await pupil.fetch("/auth/verify")).status).toBe(401);
});

test("someone on a bad row is not taken for unlisted", async () => {
  const { admin, pupils, options } = await prepareClass(5);
  const file = listOf(pupils).replace("@", " at ");
  expect((await runImport(admin, file, { ...options, skipInvalid: true })).error).toMatchObject({
    reason: "roster_invalid",
    details: { line: 2 },
  });
  expect(await load(pupils[0])).toMatchObject({ active: true });
});

test("a sync that would differ from its preview is refused", async () => {
  const { admin, pupils, groupId, options } = await prepareClass(10);
  const file = listOf(pupils.slice(1));
  const previewDigest = (await preview(admin, file, options)).sync.digest;
  await addMembers(app.core, {}, groupId, [(await app.addUser()).id]);
  expect((await runImport(admin, file, { ...options, previewDigest })).error.reason).toBe(
    "sync_outdated",
  );
  const { digest } = (await preview(admin, file, options)).sync;
  const { summary } = await runImport(admin, file, { ...options, previewDigest: digest });
  expect(summary.sync.disabled).toBe(2);
});

test("it is undone whole if one of its users is made an admin meanwhile", async () => {
  const { admin, pupils } = await prepareClass(2);
  const file = `email,name,class\n${pupils.map(({ email }) => `${email},Renamed,7Q`).join("\n")}`;
  const roster = await readRoster(Buffer.from(file));
  const makeAdmin = () => updateUser(app.core, {}, pupils[1].id, { role: "admin" });
  const syncing = await importRosterAround(roster, makeAdmin);
  expect(syncing).toMatchObject({ reason: "sync_outdated" });
  expect(await load(pupils[0])).toMatchObject({ name: "Robin Hale" });
  expect(await listGroupsOf(pupils[0])).not.toContain("7Q");
  expect((await admin.api.admin.groups.list.query({ search: "7Q" })).items).toEqual([]);
});

/** Runs a sync, and commits `change` after it has planned and before it can lock the groups. */
async function importRosterAround(roster, change) {
  let syncing: Promise<unknown> | undefined;
  await groupsTransaction(app.core, async () => {
    await new Promise((onProgress) => {
      syncing = importRoster(app.core, {}, roster, { sync: true, onProgress }).catch(
        (error) => error,
      );
    });
    await change();
  });
  return syncing;
}
