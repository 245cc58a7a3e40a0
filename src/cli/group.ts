import { GROUP_POLICY_KEYS, type Group, type GroupPolicy, newGroupSchema } from "@/contract/groups";
import type { Page, PageRequest } from "@/contract/paging";
import { signInNameOf } from "@/contract/sign-in-names";
import type { User } from "@/contract/users";
import { createGroup, deleteGroup, updateGroup } from "@/core/groups/groups";
import { describeGroup, listGroups } from "@/core/groups/list";
import { setManagers } from "@/core/groups/managers";
import { addMembers, removeMembers } from "@/core/groups/members";
import { groupsTransaction } from "@/core/groups/records";
import { listUsers } from "@/core/users/list";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import { OperatorError } from "@/platform/operator-error";
import { withCore } from "./core";
import { getGroupByName } from "./group-by-name";
import { getUserByName } from "./user";

type OverrideFlags = { set?: string[]; unset?: string[] };

export async function list({ search, json }: { search?: string; json?: boolean }): Promise<void> {
  const groups = await withCore((core) => readAll((page) => listGroups(core, { ...page, search })));
  if (json) return console.log(JSON.stringify(groups));
  if (groups.length === 0) return console.log("No groups.");
  console.log("MEMBERS  MANAGERS  NAME");
  for (const { memberCount, managerCount, name } of groups) {
    console.log(`${String(memberCount).padEnd(7)}  ${String(managerCount).padEnd(8)}  ${name}`);
  }
}

export async function show(name: string, { json }: { json?: boolean }): Promise<void> {
  const group = await withGroup(name, async (core, { id: groupId }) => ({
    ...(await describeGroup(core, groupId)),
    members: await readAll((page) => listUsers(core, { ...page, groupId })),
  }));
  if (json) return console.log(JSON.stringify(group));
  const describeUser = (user: User): string => `${signInNameOf(user)}  ${user.name}`;
  console.log(group.name);
  for (const [heading, lines] of Object.entries({
    Overrides: Object.entries(group.policy).map(([key, value]) => `${key}=${value}`),
    Apps: group.apps.map((app) => app.name),
    Managers: group.managers.map(describeUser),
    Members: group.members.map(describeUser),
  })) {
    console.log(lines.length > 0 ? [`${heading}:`, ...lines].join("\n  ") : `${heading}: none`);
  }
}

export async function create(
  name: string,
  flags: OverrideFlags & { json?: boolean },
): Promise<void> {
  const details = newGroupSchema.parse({ name, policy: applyFlags({}, flags) });
  const group = await withCore((core) => createGroup(core, {}, details));
  console.log(flags.json ? JSON.stringify(group) : `Created the group ${group.name}.`);
}

export async function update(
  name: string,
  flags: OverrideFlags & { name?: string },
): Promise<void> {
  if (Object.keys(flags).length === 0) throw new OperatorError("Give --name, --set or --unset.");
  const group = await withCore((core) =>
    groupsTransaction(core, async (tx) => {
      const before = await getGroupByName(tx, name);
      const wanted = { name: flags.name ?? before.name, policy: applyFlags(before.policy, flags) };
      return updateGroup(tx, {}, before.id, newGroupSchema.parse(wanted));
    }),
  );
  console.log(`Updated the group ${group.name}.`);
}

export async function remove(name: string): Promise<void> {
  await withGroup(name, (core, { id }) => deleteGroup(core, {}, id));
  console.log(`Deleted the group ${name}.`);
}

export async function join(name: string, users: string[]): Promise<void> {
  const count = await withGroup(name, async (core, { id }) =>
    addMembers(core, {}, id, await findIds(core, users)),
  );
  console.log(`Members added to ${name}: ${count}.`);
}

export async function leave(name: string, users: string[]): Promise<void> {
  const count = await withGroup(name, async (core, { id }) =>
    removeMembers(core, {}, id, await findIds(core, users)),
  );
  console.log(`Members removed from ${name}: ${count}.`);
}

export async function chooseManagers(name: string, users: string[]): Promise<void> {
  await withGroup(name, async (core, { id }) =>
    setManagers(core, {}, id, await findIds(core, users)),
  );
  console.log(`Managers of ${name}: ${users.join(", ") || "none"}.`);
}

function withGroup<Result>(
  name: string,
  work: (core: Core, group: Group) => Promise<Result>,
): Promise<Result> {
  return withCore(async (core) => work(core, await getGroupByName(core, name)));
}

async function findIds(core: Core, users: string[]): Promise<string[]> {
  const ids: string[] = [];
  for (const user of users) ids.push((await getUserByName(core, user)).id);
  return ids;
}

async function readAll<Item>(
  listPage: (page: PageRequest) => Promise<Page<Item>>,
): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of walkPages(listPage)) all.push(item);
  return all;
}

function requireKey(key: string): string {
  if (GROUP_POLICY_KEYS.some((known) => known === key)) return key;
  throw new OperatorError(
    `A group cannot override "${key}": choose from ${GROUP_POLICY_KEYS.join(", ")}.`,
  );
}

/** The overrides after `--set` and `--unset`. Their values have yet to be validated. */
function applyFlags(policy: GroupPolicy, { set = [], unset = [] }: OverrideFlags): object {
  const overrides = new Map<string, unknown>(Object.entries(policy));
  for (const key of unset) overrides.delete(requireKey(key));
  for (const pair of set) {
    const [key = "", ...rest] = pair.split("=");
    const text = rest.join("=");
    overrides.set(requireKey(key), parseValue(text));
  }
  return Object.fromEntries(overrides);
}

function parseValue(text: string): string | number | null {
  if (text === "null") return null;
  return /^\d+$/.test(text) ? Number(text) : text;
}
