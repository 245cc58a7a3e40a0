import { and, eq, gt, inArray, or, type SQL } from "drizzle-orm";
import type { GroupLabel } from "@/contract/groups";
import type { MemberListRequest } from "@/contract/manage";
import type { Page } from "@/contract/paging";
import type { User } from "@/contract/users";
import {
  type BrowserSessionSummary,
  describeBrowserSessions,
} from "@/core/browser-sessions/manage";
import { findOnlineCondition } from "@/core/overview/overview";
import { findDelayEnds } from "@/core/throttle/account-delays";
import { isMemberOf, matchInside } from "@/core/users/list";
import { isExpired, type PasswordState, toListedUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { toPage } from "@/platform/db/paging";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { groupMembers } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";
import { findMembers, getManagedGroup, getMemberToActOn, type Manager } from "./authority";

/** How a member's sign-ins stand. */
type MemberState = {
  password: PasswordState;
  /** Their end date has passed. */
  expired: boolean;
  providerOnly: boolean;
  lastSignInAt: Date | null;
  passwordDelayEndsAt: Date | null;
  secondFactorDelayEndsAt: Date | null;
};

/** `state` is null for a member whom the manager cannot act on. */
export type ListedMember = User & { online: boolean; state: MemberState | null };

export type MemberPage = Page<ListedMember> & {
  group: GroupLabel;
  memberCount: number;
  onlineCount: number;
};

async function listOnlineIds(core: Core, groupId: string): Promise<string[]> {
  const rows = await core.db
    .selectDistinct({ userId: groupMembers.userId })
    .from(groupMembers)
    .innerJoin(browserSessions, eq(browserSessions.userId, groupMembers.userId))
    .where(and(eq(groupMembers.groupId, groupId), await findOnlineCondition(core)));
  return rows.map(({ userId }) => userId);
}

/** A cursor is the last member's id, a space and their name. */
function afterCursor(cursor: string): SQL | undefined {
  const [id = "", ...words] = cursor.split(" ");
  const name = words.join(" ");
  return or(gt(users.name, name), and(eq(users.name, name), gt(users.id, id)));
}

/** A group's members in order of name. The counts are of the whole group. */
export async function listMembers(
  core: Core,
  manager: Manager,
  { groupId, search, onlineOnly, cursor, limit }: MemberListRequest,
): Promise<MemberPage> {
  const group = await getManagedGroup(core, manager, groupId);
  const onlineIds = await listOnlineIds(core, groupId);
  const which = allOf(
    isMemberOf(core, groupId),
    search ? matchInside(search) : undefined,
    onlineOnly ? inArray(users.id, onlineIds) : undefined,
    cursor ? afterCursor(cursor) : undefined,
  );
  const members = await findMembers(core, manager, which, limit + 1);
  const accounts = members.map(({ user }) => user);
  const passwordDelays = await findDelayEnds(core, accounts, "password");
  const secondFactorDelays = await findDelayEnds(core, accounts, "second_factor");

  const listed = members.map(({ user, isProtected, isProviderOnly }): ListedMember => {
    const listedUser = toListedUser(user);
    const state = {
      password: listedUser.password,
      expired: isExpired(user, core.clock.now()),
      providerOnly: isProviderOnly,
      lastSignInAt: user.lastSignInAt,
      passwordDelayEndsAt: passwordDelays.get(user.id) ?? null,
      secondFactorDelayEndsAt: secondFactorDelays.get(user.id) ?? null,
    };
    return {
      ...listedUser,
      online: onlineIds.includes(user.id),
      state: isProtected ? null : state,
    };
  });
  return {
    ...toPage(listed, limit, ({ id, name }) => `${id} ${name}`),
    group,
    memberCount: await core.db.$count(groupMembers, eq(groupMembers.groupId, groupId)),
    onlineCount: onlineIds.length,
  };
}

export async function listMemberSessions(
  core: Core,
  manager: Manager,
  userId: string,
): Promise<BrowserSessionSummary[]> {
  await getMemberToActOn(core, manager, userId);
  return describeBrowserSessions(core, userId, manager.sessionId);
}
