import { inArray } from "drizzle-orm";
import type { AccessOutcome } from "@/contract/device-tokens";
import { findRunningExam } from "@/contract/exam-locks";
import { type GroupLimit, isWithinLimit, NO_GROUPS, type UserGroups } from "@/contract/groups";
import type { UserPolicy } from "@/contract/policy";
import type { RefusalDetails } from "@/contract/reasons";
import type { User } from "@/contract/users";
import { applyOverrides } from "@/core/policy/overrides";
import { parsePolicy } from "@/core/policy/policy";
import { isExpired, toUser } from "@/core/users/records";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { forChecks } from "@/platform/db/priority";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { assertWritable } from "@/platform/db/writability";
import { type AccessEntry, writeAccessLog } from "./access-log";
import { revokeTokens } from "./lifecycle";
import { type LockedToken, lockTokens } from "./lookup";
import {
  computeAllowance,
  type RequestCounts,
  readRequestCounts,
  writeRequestCounts,
} from "./rate-limit";

export type TokenUse = {
  token: string;
  endpoint: string;
  method: string;
  ip: string;
  /** Whether this endpoint is open to tokens, or to this token's user. */
  permitted: boolean | ((user: User, groups: UserGroups) => boolean);
  /** The app that is asking, which may be limited to groups. */
  app?: GroupLimit;
  /** Skips the rate limit and an exam's lock, because signing out must always work. */
  unlimited?: boolean;
};

export type LiveToken = {
  id: number;
  user: User;
  groups: UserGroups;
  createdAt: Date;
  expiresAt: Date;
};
export type Refused = { outcome: Exclude<AccessOutcome, "allowed">; details?: RefusalDetails };
export type TokenCheck = { outcome: "allowed"; token: LiveToken } | Refused;

type TokenRequest = TokenUse & { hash: string };

/** What one batch knows of a token: why it is refused, or its user and request counts. */
type TokenState = { token: LockedToken } & (
  | { refused: Refused }
  | { user: User; groups: UserGroups; counts: RequestCounts; examRefusal?: Refused }
);

const batcherOf = perNode((core) =>
  createBatcher((requests: TokenRequest[]) =>
    transaction(forChecks(core), (tx) => checkBatch(tx, requests)),
  ),
);

/** Checks, counts and logs one request. It resolves only once that is committed. */
export async function checkToken(core: Core, use: TokenUse): Promise<TokenCheck> {
  assertWritable(core);
  return batcherOf(core)({ ...use, hash: sha256(use.token) });
}

async function checkBatch(tx: Tx, requests: TokenRequest[]): Promise<TokenCheck[]> {
  const wanted = new Map<string, number>();
  for (const { hash } of requests) wanted.set(hash, (wanted.get(hash) ?? 0) + 1);
  const found = await lockTokens(tx, [...wanted.keys()]);
  const now = tx.clock.now();

  const states = new Map<string, TokenState>();
  const allCounts: RequestCounts[] = [];
  const expiredIds: number[] = [];
  for (const { token, user } of found) {
    const policy = applyOverrides(parsePolicy(token.storedPolicy), user);
    const refused = findRefusal(token, user, policy, now);
    if (!token.revokeReason && token.expiresAt <= now) expiredIds.push(token.id);
    if (refused || !user) {
      states.set(token.secretHash, { token, refused: refused ?? { outcome: "token_revoked" } });
      continue;
    }
    const counts = readRequestCounts(token, now);
    await computeAllowance(
      tx,
      counts,
      wanted.get(token.secretHash) ?? 0,
      policy.tokenRequestsPerMinute,
      now,
    );
    allCounts.push(counts);
    // An app that introspects the token may trust it until the time that it is told.
    const expiresAt = user.endsAt && user.endsAt < token.expiresAt ? user.endsAt : token.expiresAt;
    states.set(token.secretHash, {
      token: { ...token, expiresAt },
      user: toUser(user),
      groups: user.groups ?? NO_GROUPS,
      counts,
      examRefusal: findExamRefusal(policy, now),
    });
  }

  const entries: AccessEntry[] = [];
  const checks = requests.map((request) => {
    const state = states.get(request.hash);
    const check = validateTokenRequest(request, state);
    entries.push({
      at: now,
      tokenId: state?.token.id ?? null,
      userId: state?.token.userId ?? null,
      endpoint: request.endpoint.slice(0, 120),
      method: request.method.slice(0, 10),
      ip: request.ip,
      outcome: check.outcome,
    });
    return check;
  });

  await writeRequestCounts(tx, allCounts);
  if (expiredIds.length > 0)
    await revokeTokens(tx, inArray(deviceTokens.id, expiredIds), "expired");
  await writeAccessLog(tx, entries);
  return checks;
}

/** Decides one request, and counts it against the rate limit. Call it in order of arrival. */
function validateTokenRequest(
  { permitted, app, unlimited, ip }: TokenRequest,
  state?: TokenState,
): TokenCheck {
  if (!state) return { outcome: "token_unknown" };
  if ("refused" in state) return state.refused;
  const { token, user, groups, counts, examRefusal } = state;
  if (examRefusal && !unlimited) return examRefusal;
  if (counts.added >= counts.allowance && !unlimited) {
    return { outcome: "rate_limited", details: { retryAfterSeconds: counts.retryAfterSeconds } };
  }
  counts.added++;
  counts.ip = ip;
  if (!(typeof permitted === "boolean" ? permitted : permitted(user, groups)))
    return { outcome: "token_not_allowed" };
  if (app && !isWithinLimit(app, groups)) return { outcome: "app_not_allowed" };
  const { id, createdAt, expiresAt } = token;
  return { outcome: "allowed", token: { id, user, groups, createdAt, expiresAt } };
}

/** A token is refused while its user is in an exam, and is as good as before afterwards. */
export function findExamRefusal({ exams }: UserPolicy, now: Date): Refused | undefined {
  return findRunningExam(exams, now) && { outcome: "exam_locked", details: { cause: "token" } };
}

/** Why a token is no longer good, if it is not. */
export function findRefusal(
  { revokeReason, expiresAt }: Pick<LockedToken, "revokeReason" | "expiresAt">,
  user: Pick<UserRow, "active" | "endsAt"> | undefined,
  policy: UserPolicy,
  now: Date,
): Refused | undefined {
  if (user && !user.active) return { outcome: "account_disabled" };
  if (user && isExpired(user, now)) return { outcome: "account_expired" };
  if (revokeReason && revokeReason !== "expired") {
    return { outcome: "token_revoked", details: { revokeReason } };
  }
  if (revokeReason || expiresAt <= now) return { outcome: "token_expired" };
  return policy.maxDeviceTokens === 0 ? { outcome: "tokens_disabled" } : undefined;
}
