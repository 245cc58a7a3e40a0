import { inArray, type SQL, sql } from "drizzle-orm";
import { endBrowserSessions, isOneOfBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { readPolicy } from "@/core/policy/policy";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import { type Tx, transaction } from "@/platform/db/transaction";
import { applyLogoutCheckRequests } from "./check-requests";
import { listDueSessionIds, lockDueSessions } from "./due-sessions";
import { judgeSession, type Verdict } from "./judge";
import { queueLogouts } from "./queue";

const BATCH_SESSIONS = 200;

function valueBySession(verdicts: Verdict[], field: "minIdleSeconds" | "logoutCheckAt"): SQL {
  const cases = verdicts.map(
    (verdict) => sql`when ${verdict.id} then ${sql.param(verdict[field], browserSessions[field])}`,
  );
  return sql`case ${browserSessions.id} ${sql.join(cases, sql` `)} end`;
}

async function storeVerdicts(tx: Tx, verdicts: Verdict[]): Promise<void> {
  for (const reason of new Set(verdicts.flatMap(({ endReason }) => endReason ?? []))) {
    const over = verdicts.filter(({ endReason }) => endReason === reason);
    await endBrowserSessions(tx, isOneOfBrowserSessions(over), reason);
  }
  await tx.db
    .update(browserSessions)
    .set({
      minIdleSeconds: valueBySession(verdicts, "minIdleSeconds"),
      logoutCheckAt: valueBySession(verdicts, "logoutCheckAt"),
    })
    .where(isOneOfBrowserSessions(verdicts));

  const ending = verdicts.flatMap((verdict) => verdict.ending);
  if (ending.length === 0) return;
  const sids = ending.map(({ sid }) => sid);
  await tx.db
    .update(oidcAuthorizations)
    .set({ endedAt: tx.clock.now() })
    .where(inArray(oidcAuthorizations.sid, sids));
  await queueLogouts(
    tx,
    ending
      // An app that never traded its code does not know the `sid`.
      .filter(({ redeemedAt, app }) => redeemedAt && app.oidc?.backchannelLogoutUri)
      .map(({ app, ...logout }) => ({ ...logout, appId: app.id })),
  );
}

/** Returns how many of the sessions this node got to check. */
function checkSessions(core: Core, ids: number[]): Promise<number> {
  return transaction(core, async (tx) => {
    const sessions = await lockDueSessions(tx, ids);
    if (sessions.length === 0) return 0;
    const policy = await readPolicy(tx);
    const now = tx.clock.now();
    await storeVerdicts(
      tx,
      sessions.map((session) => judgeSession(session, policy, now)),
    );
    return sessions.length;
  });
}

/**
 * Ends the authorizations whose access has ended, and queues a logout for each in the same
 * transaction. Any number of nodes may run it at once.
 */
export async function findLogouts(core: Core, stop?: AbortSignal): Promise<void> {
  while (!stop?.aborted) {
    await applyLogoutCheckRequests(core);
    const ids = await listDueSessionIds(core, BATCH_SESSIONS);
    if (ids.length === 0) return;
    if ((await checkSessions(core, ids)) === 0 || ids.length < BATCH_SESSIONS) return;
  }
}
