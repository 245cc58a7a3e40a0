import { beforeAll, expect, test } from "vitest";
import { groupNamesOf } from "@/contract/groups";
import { listEvents } from "@/core/audit/list";
import { getUser } from "@/core/users/records";
import { useTestApp } from "@/testing/test-app";
import type { TestBrowser } from "@/testing/test-browser";

const app = useTestApp();
let admin: TestBrowser["api"]["admin"];
let groups: typeof admin.groups;

beforeAll(async () => {
  admin = (await app.signedIn({ role: "admin" })).api.admin;
  groups = admin.groups;
});

const refusal = (reason) => ({ data: { reason } });
const groupEventsOf = async (user) =>
  (await app.eventsOf(user)).map(({ kind }) => kind).filter((kind) => kind.startsWith("group."));
const memberIds = async (groupId) =>
  (await admin.users.list.query({ groupId })).items.map(({ id }) => id).sort();

test("names are unique without case, and accents tell them apart", async () => {
  await groups.create.mutate({ name: " Año 1 " });
  const other = await groups.create.mutate({ name: "Ano 1" });
  const taken = refusal("group_name_taken");
  await expect(groups.create.mutate({ name: "AÑO 1" })).rejects.toMatchObject(taken);
  await expect(groups.update.mutate({ groupId: other.id, name: "año 1" })).rejects.toMatchObject(
    taken,
  );

  const first = await groups.list.query({ search: "ano", limit: 1 });
  const second = await groups.list.query({ search: "ano", limit: 1, cursor: first.nextCursor });
  expect([...first.items, ...second.items].map(({ name }) => name)).toEqual(["Ano 1", "Año 1"]);
  expect(second.nextCursor).toBeNull();
});

test("members come and go, and only real changes are audited", async () => {
  const [ana, bo] = [await app.addUser(), await app.addUser()];
  const { id: groupId } = await groups.create.mutate({ name: "Choir" });
  expect(await groups.addMembers.mutate({ groupId, userIds: [ana.id, ana.id] })).toEqual({
    added: 1,
  });
  expect(await groups.addMembers.mutate({ groupId, userIds: [ana.id, bo.id] })).toEqual({
    added: 1,
  });
  expect(await memberIds(groupId)).toEqual([ana.id, bo.id].sort());
  expect((await groups.list.query({ search: "Choir" })).items).toMatchObject([{ memberCount: 2 }]);

  expect(await groups.removeMembers.mutate({ groupId, userIds: [ana.id] })).toEqual({ removed: 1 });
  expect(await groups.removeMembers.mutate({ groupId, userIds: [ana.id] })).toEqual({ removed: 0 });
  expect(await groupEventsOf(ana)).toEqual(["group.member_added", "group.member_removed"]);

  await expect(
    groups.addMembers.mutate({ groupId, userIds: [ana.id, "nobody"] }),
  ).rejects.toMatchObject(refusal("not_found"));
  await admin.users.delete.mutate({ userId: bo.id });
  expect(await groups.get.query({ groupId })).toMatchObject({ memberCount: 0 });
});

test("the managers are replaced as a whole, and need not be members", async () => {
  const [ana, bo] = [await app.addUser(), await app.addUser()];
  const { id: groupId, name } = await groups.create.mutate({ name: "Chess" });
  await groups.setManagers.mutate({ groupId, userIds: [ana.id] });
  await groups.setManagers.mutate({ groupId, userIds: [bo.id] });
  expect(await groups.get.query({ groupId })).toMatchObject({ managers: [{ id: bo.id }] });
  expect(await groups.ofUser.query({ userId: bo.id })).toMatchObject({
    memberOf: [],
    managerOf: [{ id: groupId, name }],
  });
  await groups.setManagers.mutate({ groupId, userIds: [] });
  expect(await groupEventsOf(bo)).toEqual(["group.manager_added", "group.manager_removed"]);
});

test("a user's row follows every change to their groups", async () => {
  const { id } = await app.addUser();
  const copy = async () => {
    const user = await getUser(app.core, { id });
    return [user.groups && groupNamesOf(user.groups), user.groupPolicy];
  };
  const art = await groups.create.mutate({ name: "Art", policy: { maxDeviceTokens: 1 } });
  const lab = await groups.create.mutate({ name: "Lab", policy: { maxDeviceTokens: 5 } });
  await Promise.all(
    [art, lab].map((group) => groups.addMembers.mutate({ groupId: group.id, userIds: [id] })),
  );
  expect(await copy()).toEqual([["Art", "Lab"], { maxDeviceTokens: 1 }]);
  await groups.update.mutate({ groupId: art.id, name: "Music", policy: { ipBinding: "off" } });
  expect(await copy()).toEqual([["Lab", "Music"], { maxDeviceTokens: 5, ipBinding: "off" }]);
  const [event] = (await listEvents(app.core, { everyone: true, limit: 1 })).items;
  expect(event.details).toEqual({
    ...{ groupId: art.id, name: "Music", previousName: "Art" },
    ...{ maxDeviceTokens: "1 → unset", ipBinding: "unset → off" },
  });
  await groups.delete.mutate({ groupId: art.id });
  expect(await copy()).toEqual([["Lab"], { maxDeviceTokens: 5 }]);
  await groups.removeMembers.mutate({ groupId: lab.id, userIds: [id] });
  expect(await copy()).toEqual([null, null]);
});

test("a group overrides only the keys that are meant for it", async () => {
  await expect(
    groups.create.mutate({ name: "Lax", policy: { minPasswordLength: 8 } }),
  ).rejects.toMatchObject(refusal("invalid_input"));
});

test("a user cannot join more groups than a header can name", async () => {
  const { id } = await app.addUser();
  async function join(number) {
    const group = await groups.create.mutate({ name: `${number}${"語".repeat(99)}` });
    await groups.addMembers.mutate({ groupId: group.id, userIds: [id] });
  }
  for (let number = 1; number <= 7; number++) await join(number);
  await expect(join(8)).rejects.toMatchObject(refusal("too_many_groups"));
  expect((await groups.ofUser.query({ userId: id })).memberOf).toHaveLength(7);
});

test("a user's download names their groups, and nobody else in them", async () => {
  const [home, other] = [await app.signedIn(), await app.addUser()];
  const { id: groupId } = await groups.create.mutate({ name: "Drama" });
  await groups.addMembers.mutate({ groupId, userIds: [home.user.id, other.id] });
  await groups.setManagers.mutate({ groupId, userIds: [home.user.id] });
  const text = await (await home.fetch("/api/account/export")).text();
  expect(JSON.parse(text).groups).toEqual([
    { id: groupId, name: "Drama", as: "member" },
    { id: groupId, name: "Drama", as: "manager" },
  ]);
  expect(text).not.toContain(other.id);
});
