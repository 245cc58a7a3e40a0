import { and, desc, eq, gte, inArray, sql } from "drizzle-orm";
import type { AccessOutcome } from "@/contract/device-tokens";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { tokenIps } from "@/platform/db/schema/alerts";
import { accessLog, deviceTokens } from "@/platform/db/schema/device-tokens";
import { countSuspiciousIps, MAX_SIGNALS, type Rule, type Signal } from "./rule";

const REVOKED_REQUESTS = 5;
const REVOKED_SPAN_MS = MINUTE_MS;

const TOKEN_COLUMNS = {
  subject: sql`${deviceTokens.id}`.mapWith(String),
  tokenId: deviceTokens.id,
  userId: deviceTokens.userId,
  device: sql<string>`coalesce(${deviceTokens.deviceName}, ${deviceTokens.deviceId})`,
};

function loadRefusals(core: Core, outcomes: AccessOutcome[], since: Date): Promise<Signal[]> {
  const { at, address: ip, count, outcome, tokenId } = accessLog;
  return core.db
    .select({ ...TOKEN_COLUMNS, at, ip, count })
    .from(accessLog, { forceIndex: "access_log_outcome" })
    .innerJoin(deviceTokens, eq(deviceTokens.id, tokenId))
    .where(and(inArray(outcome, outcomes), gte(at, since)))
    .orderBy(desc(at))
    .limit(MAX_SIGNALS);
}

function countRequests(signals: Signal[]): number {
  return signals.reduce((sum, { count = 1 }) => sum + count, 0);
}

const tokenOverLimit: Rule = {
  kind: "token_over_limit",
  windowMs: 10 * MINUTE_MS,
  quietMs: HOUR_MS,
  load: (core, since) => loadRefusals(core, ["rate_limited"], since),
  measure: countRequests,
};

// Finds a revoked token that is still in use. The first few refusals are ordinary, since that is
// how an app learns that it is signed out.
const revokedTokenUsed: Rule = {
  kind: "revoked_token_used",
  windowMs: DAY_MS,
  quietMs: 7 * DAY_MS,
  load: (core, since) =>
    loadRefusals(core, ["token_revoked", "account_disabled", "account_expired"], since),
  measure(refusals) {
    const requests = countRequests(refusals);
    const spanMs = Number(refusals[0]?.at) - Number(refusals.at(-1)?.at);
    return requests >= REVOKED_REQUESTS || spanMs >= REVOKED_SPAN_MS ? requests : 0;
  },
};

/** Tokens with fewer IP addresses than this are not loaded, since they cannot raise the alert. */
const SEVERAL_IPS = 3;

const tokenManyIps: Rule = {
  kind: "token_many_addresses",
  windowMs: 10 * MINUTE_MS,
  quietMs: HOUR_MS,
  load(core, since) {
    const { tokenId, address: ip, seenAt } = tokenIps;
    const roaming = core.db
      .select({ tokenId })
      .from(tokenIps)
      .where(gte(seenAt, since))
      .groupBy(tokenId)
      .having(sql`count(*) >= ${SEVERAL_IPS}`);
    return core.db
      .select({ ...TOKEN_COLUMNS, at: seenAt, ip })
      .from(tokenIps)
      .innerJoin(deviceTokens, eq(deviceTokens.id, tokenId))
      .where(and(inArray(tokenId, roaming), gte(seenAt, since)))
      .orderBy(desc(seenAt))
      .limit(MAX_SIGNALS);
  },
  measure: countSuspiciousIps,
};

export const TOKEN_RULES: Rule[] = [tokenOverLimit, revokedTokenUsed, tokenManyIps];
