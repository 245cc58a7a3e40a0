import { removeAlertsBefore } from "@/core/anomalies/alerts";
import { forgetOldTokenAddresses } from "@/core/anomalies/token-addresses";
import { removeEventsBefore } from "@/core/audit/chain";
import { endTimedOutSessions, removeSessionsEndedBefore } from "@/core/browser-sessions/lifecycle";
import { removeAccessLogBefore } from "@/core/device-tokens/access-log";
import { removeTokensEndedBefore } from "@/core/device-tokens/lifecycle";
import { removeDeadPasses } from "@/core/guarded-apps/passes";
import { forgetOldDevices } from "@/core/known-devices/known-devices";
import { removeExpiredLinks } from "@/core/links/links";
import { removeMailBefore } from "@/core/mail/outbox";
import { readPolicy } from "@/core/policy/policy";
import { removeSpentChallenges } from "@/core/second-factor/challenges";
import { removeExpiredMailedCodes } from "@/core/sign-in/mailed-code";
import { removeExpiredPendings } from "@/core/sign-in/pending";
import { removeOldCounters } from "@/core/throttle/delays";
import { removeOldRequestCounts } from "@/core/throttle/request-rate";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";

const MAIL_RETENTION_DAYS = 30;

/** Returns how many rows of each kind went. Several nodes may run it at the same time. */
export async function runCleanup(core: Core): Promise<Record<string, number>> {
  const policy = await readPolicy(core);
  const daysAgo = (days: number): Date => addMs(core.clock.now(), -days * DAY_MS);
  await endTimedOutSessions(core, policy);
  return {
    appPasses: await removeDeadPasses(core),
    sessions: await removeSessionsEndedBefore(core, daysAgo(policy.sessionRetentionDays)),
    tokens: await removeTokensEndedBefore(core, daysAgo(policy.sessionRetentionDays)),
    pendingSignIns: await removeExpiredPendings(core),
    challenges: await removeSpentChallenges(core),
    mailedCodes: await removeExpiredMailedCodes(core),
    links: await removeExpiredLinks(core),
    counters: (await removeOldCounters(core)) + (await removeOldRequestCounts(core)),
    knownDevices: await forgetOldDevices(core),
    mail: await removeMailBefore(core, daysAgo(MAIL_RETENTION_DAYS)),
    accessLog: await removeAccessLogBefore(core, daysAgo(policy.accessLogRetentionDays)),
    alerts: await removeAlertsBefore(core, daysAgo(policy.accessLogRetentionDays)),
    tokenAddresses: await forgetOldTokenAddresses(core),
    auditEvents: await removeEventsBefore(core, daysAgo(policy.auditRetentionDays)),
  };
}
