import { and, eq } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { BrowserLabel } from "@/contract/sign-in";
import { type Actor, recordEvent } from "@/core/audit/record";
import { readPolicy } from "@/core/policy/policy";
import { lockUser } from "@/core/users/users";
import { describeBrowser } from "@/platform/client";
import type { Core } from "@/platform/core";
import { links } from "@/platform/db/schema/users";
import { transaction } from "@/platform/db/transaction";
import type { SessionRow } from "./expiry";
import { endSessions, listLiveSessions, withIds } from "./lifecycle";

export type SessionSummary = BrowserLabel &
  Pick<SessionRow, "id" | "method" | "address" | "createdAt" | "lastActiveAt"> & {
    current: boolean;
  };

/** Newest first. */
export async function describeSessions(
  core: Core,
  userId: string,
  currentId: number,
): Promise<SessionSummary[]> {
  const sessions = await listLiveSessions(core, userId, await readPolicy(core));
  return sessions
    .toReversed()
    .map(({ id, method, address, userAgent, createdAt, lastActiveAt }) => ({
      ...describeBrowser(userAgent),
      ...{ id, method, address, createdAt, lastActiveAt },
      current: id === currentId,
    }));
}

/** Ends one session of the user, or all but one. Returns how many ended. */
export function endChosenSessions(
  core: Core,
  actor: Actor,
  userId: string,
  which: { only: number } | { allBut: number },
): Promise<number> {
  const isChosen = ({ id }: SessionRow): boolean =>
    "only" in which ? id === which.only : id !== which.allBut;
  const reason = actor.user?.id === userId ? "ended_by_user" : "ended_by_admin";
  return transaction(core, async (tx) => {
    const subject = await lockUser(tx, userId);
    const live = await listLiveSessions(tx, userId, await readPolicy(tx));
    const count = await endSessions(tx, withIds(live.filter(isChosen)), reason);
    if (count === 0 && "only" in which) throw new Refusal("not_found");
    if (count > 0) {
      // One of those sessions may have asked for it.
      await tx.db
        .delete(links)
        .where(and(eq(links.userId, userId), eq(links.purpose, "email_change")));
      await recordEvent(tx, { kind: "session.ended", actor, subject, details: { reason, count } });
    }
    return count;
  });
}
