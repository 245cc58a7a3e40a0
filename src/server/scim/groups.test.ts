import { beforeAll, expect, test } from "vitest";
import { groupNamesOf, NO_GROUPS } from "@/contract/groups";
import { listMemberIds } from "@/core/groups/members";
import { findGroup } from "@/core/groups/records";
import { getUser } from "@/core/users/records";
import { addExam } from "@/testing/exams";
import { addGroup } from "@/testing/groups";
import { addDirectory, type Directory } from "@/testing/scim";
import { useTestApp } from "@/testing/test-app";

const app = useTestApp();
let scim: Directory;
beforeAll(async () => {
  scim = await addDirectory(app);
});

const refsTo = (...users) => users.map(({ id }) => ({ value: id }));
const idsOf = (...users) => users.map(({ id }) => id).sort();
const membersOf = async ({ id }) => (await listMemberIds(app.core, id)).sort();

test("members come and go in each of Entra's and Okta's forms", async () => {
  const [ana, bo, cy] = [await scim.addUser(), await scim.addUser(), await scim.addUser()];
  const group = await scim.addGroup({ displayName: "Sales", externalId: "g1", members: [] });
  const path = `/Groups/${group.id}`;
  const all = [{ $ref: null, value: ana.id }, { display: "Bo", value: bo.id }, ...refsTo(cy)];
  for (const [operation, members] of [
    [{ op: "Add", path: "members", value: all }, [ana, bo, cy]],
    [{ op: "add", path: "members", value: refsTo(ana, ana) }, [ana, bo, cy]],
    [{ op: "Remove", path: "members", value: [] }, [ana, bo, cy]],
    [{ op: "Remove", path: "members", value: [{ $ref: null, value: ana.id }] }, [bo, cy]],
    [{ op: "remove", path: `members[value eq "${bo.id}"]` }, [cy]],
    [{ op: "remove", path: `members[value eq "${bo.id}"]` }, [cy]],
    [{ op: "remove", path: "members" }, []],
    [{ op: "replace", path: "members", value: refsTo(ana, bo) }, [ana, bo]],
    [{ op: "replace", value: { id: group.id, displayName: "Ventas" } }, [ana, bo]],
  ]) {
    expect((await scim.patch(path, operation)).status, JSON.stringify(operation)).toBe(204);
    expect(await membersOf(group), JSON.stringify(operation)).toEqual(idsOf(...members));
  }
  expect(groupNamesOf((await getUser(app.core, ana)).groups ?? NO_GROUPS)).toEqual(["Ventas"]);

  for (const filter of [
    'displayName eq "ventas"',
    'externalId eq "g1"',
    `id eq "${group.id}" and members eq "${ana.id}"`,
    `members[value eq "${bo.id}"]`,
  ]) {
    expect(await scim.find("/Groups", filter), filter).toEqual([group.id]);
  }
  expect(await scim.find("/Users", `groups eq "${group.id}"`)).toEqual(idsOf(ana, bo));
  expect(await scim.read(`${path}?excludedAttributes=members`)).not.toHaveProperty("members");

  const put = await scim.send("PUT", path, { displayName: "Sales", members: refsTo(cy) });
  expect(put.body).toMatchObject({ displayName: "Sales", members: refsTo(cy) });
  expect((await scim.send("POST", "/Groups", { displayName: "SALES" })).status).toBe(409);
  expect((await scim.send("DELETE", path)).status).toBe(204);
  expect(await findGroup(app.core, { id: group.id })).toBeUndefined();
});

test("a PATCH with one bad part changes nothing", async () => {
  const [member, admin] = [await scim.addUser(), await app.addUser({ role: "admin" })];
  const group = await scim.addGroup({ members: refsTo(member) });
  const path = `/Groups/${group.id}`;
  for (const [status, operation] of [
    [400, { op: "add", path: "members", value: [{ value: "nobody" }] }],
    [400, { op: "remove", path: "members", value: [{ id: member.id }] }],
    [400, { op: "replace", path: "policy", value: { ipBinding: "off" } }],
    [400, { op: "replace", path: "displayName", value: " " }],
    [403, { op: "add", path: "members", value: refsTo(admin) }],
    [409, { op: "replace", path: "displayName", value: (await addGroup(app.core)).name }],
  ]) {
    const rename = { op: "replace", path: "displayName", value: "Renamed" };
    const answer = await scim.patch(path, rename, { op: "remove", path: "members" }, operation);
    expect(answer.status, JSON.stringify(operation)).toBe(status);
    expect(await scim.read(path)).toEqual(group);
  }
});

test("simultaneous additions all hold", async () => {
  const group = await scim.addGroup();
  const users = await Promise.all(Array.from({ length: 8 }, () => scim.addUser()));
  await Promise.all(
    users.map((user) =>
      scim.patch(`/Groups/${group.id}`, { op: "add", path: "members", value: refsTo(user) }),
    ),
  );
  expect(await membersOf(group)).toEqual(idsOf(...users));
});

test("an existing group is taken over, and keeps its admins and overrides to the end", async () => {
  const [local, admin] = [await app.addUser(), await app.signedIn({ role: "admin" })];
  const policy = { maxDeviceTokens: 1 };
  const group = await addGroup(app.core, [local, admin.user], { policy });
  const path = `/Groups/${group.id}`;
  const taken = await scim.addGroup({ displayName: group.name, members: [] });
  expect(taken).toMatchObject({ id: group.id, members: refsTo(local) });

  const removal = await scim.patch(path, {
    op: "remove",
    path: "members",
    value: refsTo(admin.user),
  });
  expect(removal.status).toBe(403);
  const newcomer = await scim.addUser();
  await scim.patch(path, { op: "replace", path: "members", value: refsTo(newcomer) });
  expect(await membersOf(group)).toEqual(idsOf(admin.user, newcomer));

  expect((await scim.send("DELETE", path)).status).toBe(204);
  expect((await scim.send("GET", path)).status).toBe(404);
  expect(await scim.find("/Groups", `displayName eq "${group.name}"`)).toEqual([]);
  expect(await admin.api.admin.groups.get.query({ groupId: group.id })).toMatchObject({
    policy,
    memberCount: 1,
    directory: { removedAt: app.clock.now().toISOString() },
  });
  expect((await scim.addGroup({ displayName: group.name })).id).toBe(group.id);
});

test("a member who would be in two exams at once is added, and excused from the second", async () => {
  const [pupil] = (await addExam(app)).pupils;
  const second = await addExam(app);
  const operation = { op: "add", path: "members", value: refsTo(pupil) };
  expect((await scim.patch(`/Groups/${second.group.id}`, operation)).status).toBe(204);
  expect((await second.tileOf(pupil))?.status).toBe("excused");
});
