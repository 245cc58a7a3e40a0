import { Refusal } from "@/contract/reasons";
import type { BrowserLabel } from "@/contract/sign-in";
import { type Actor, recordEvent } from "@/core/audit/record";
import { readUserPolicy } from "@/core/policy/policy";
import { findUser, lockUserFor } from "@/core/users/records";
import { describeBrowser } from "@/platform/client";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { transaction } from "@/platform/db/transaction";
import { type EnteredApp, listEnteredApps } from "./entered-apps";
import type { BrowserSessionRow } from "./expiry";
import { endBrowserSessions, isOneOfBrowserSessions, listLiveBrowserSessions } from "./lifecycle";

export type BrowserSessionSummary = BrowserLabel &
  Pick<BrowserSessionRow, "id" | "method" | "address" | "createdAt" | "lastActiveAt"> & {
    current: boolean;
    apps: EnteredApp[];
  };

/** Newest first. */
export async function describeBrowserSessions(
  core: Core,
  userId: string,
  currentId: number | undefined,
): Promise<BrowserSessionSummary[]> {
  const policy = await readUserPolicy(core, await findUser(core, { id: userId }));
  const sessions = await listLiveBrowserSessions(core, userId, policy);
  const apps = await listEnteredApps(core, sessions);
  return sessions
    .toReversed()
    .map(({ id, method, address, userAgent, createdAt, lastActiveAt }) => ({
      ...describeBrowser(userAgent),
      ...{ id, method, address, createdAt, lastActiveAt },
      current: id === currentId,
      apps: apps.get(id) ?? [],
    }));
}

/** Ends one session of the user, or all but one. Returns how many ended. */
export function endChosenBrowserSessions(
  core: Core,
  actor: Actor,
  userId: string,
  which: { only: number } | { allBut: number },
  reasonIfOther: "ended_by_admin" | "ended_by_manager" = "ended_by_admin",
): Promise<number> {
  const isChosen = ({ id }: BrowserSessionRow): boolean =>
    "only" in which ? id === which.only : id !== which.allBut;
  const reason = actor.user?.id === userId ? "ended_by_user" : reasonIfOther;
  return transaction(forRevocations(core), async (tx) => {
    const subject = await lockUserFor(tx, actor, userId);
    const live = await listLiveBrowserSessions(tx, userId, await readUserPolicy(tx, subject));
    const count = await endBrowserSessions(
      tx,
      isOneOfBrowserSessions(live.filter(isChosen)),
      reason,
    );
    if (count === 0 && "only" in which) throw new Refusal("not_found");
    if (count > 0) {
      await recordEvent(tx, { kind: "session.ended", actor, subject, details: { reason, count } });
    }
    return count;
  });
}
