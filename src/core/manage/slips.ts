import type { LeftOutReason, SlipAudience } from "@/contract/manage";
import { accessStateOf } from "@/contract/users";
import { isMemberOf } from "@/core/users/list";
import { applyResets, makeTemporaryPassword } from "@/core/users/passwords";
import { type ListedUser, toListedUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import { resetNoticeFrom } from "./actions";
import {
  findMembers,
  getManagedGroup,
  getMembers,
  type Manager,
  type Member,
  manageTransaction,
} from "./authority";

type LeftOut = ListedUser & { reason: LeftOutReason };
type Slip = ListedUser & { temporaryPassword: string; expiresAt: Date };
type TemporaryPassword = Awaited<ReturnType<typeof makeTemporaryPassword>>;

function findLeftOutReason(manager: Manager, member: Member, now: Date): LeftOutReason | undefined {
  const { user, isProtected, isProviderOnly } = member;
  if (user.id === manager.user.id) return "self";
  if (isProtected) return "protected";
  if (user.role === "admin") return "admin";
  const access = accessStateOf(user, now);
  if (access !== "active") return access;
  return isProviderOnly ? "provider_only" : undefined;
}

function divideMembers(
  core: Core,
  manager: Manager,
  members: Member[],
): { included: UserRow[]; leftOut: LeftOut[] } {
  const included: UserRow[] = [];
  const leftOut: LeftOut[] = [];
  for (const member of members) {
    const reason = findLeftOutReason(manager, member, core.clock.now());
    if (reason) leftOut.push({ ...toListedUser(member.user), reason });
    else included.push(member.user);
  }
  return { included, leftOut };
}

async function listAudience(core: Core, manager: Manager, of: SlipAudience): Promise<Member[]> {
  if ("userIds" in of) return getMembers(core, manager, of.userIds);
  await getManagedGroup(core, manager, of.groupId);
  return findMembers(core, manager, isMemberOf(core, of.groupId));
}

/** Says who would get a slip and who would not, in order of name. It changes nothing. */
export async function previewSlips(
  core: Core,
  manager: Manager,
  of: SlipAudience,
): Promise<{ included: ListedUser[]; leftOut: LeftOut[] }> {
  const { included, leftOut } = divideMembers(core, manager, await listAudience(core, manager, of));
  return { included: included.map(toListedUser), leftOut };
}

/**
 * Resets the users' passwords, all or none, and returns a slip for each. Only hashes are stored.
 * `afterEachHash` can throw to stop before the reset, when nobody would receive the passwords.
 */
export async function createSlips(
  core: Core,
  manager: Manager,
  userIds: string[],
  afterEachHash: () => unknown,
): Promise<{ slips: Slip[]; leftOut: LeftOut[] }> {
  const before = divideMembers(core, manager, await getMembers(core, manager, userIds));
  const passwords = new Map<string, TemporaryPassword>();
  // One at a time, so that a sign-in waits behind one hash and never behind a whole class.
  for (const { id } of before.included) {
    passwords.set(id, await makeTemporaryPassword(core));
    await afterEachHash();
  }

  const ids = [...passwords.keys()];
  return manageTransaction(core, manager, ids, async (tx, current) => {
    const { included, leftOut } = divideMembers(tx, current, await getMembers(tx, current, ids));
    const resets = included.flatMap((user) => {
      const temporary = passwords.get(user.id);
      return temporary ? { user, ...temporary } : [];
    });
    await applyResets(tx, current, resets, resetNoticeFrom(current), { mailed: false, slip: true });
    const slips = resets.map(({ user, password, columns }) => ({
      ...toListedUser(user),
      temporaryPassword: password,
      expiresAt: columns.temporaryPasswordExpiresAt,
    }));
    return { slips, leftOut: [...before.leftOut, ...leftOut] };
  });
}
