import { eq, inArray } from "drizzle-orm";
import { MAX_STREAMS_PER_USER } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { applyOverrides } from "@/core/policy/overrides";
import { readPolicy } from "@/core/policy/policy";
import { type Core, perNode } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { users } from "@/platform/db/schema/users";
import { findExamRefusal, findRefusal, type LiveToken, type Refused } from "./check";

type Watcher = { tokenId: number; notify(refused: Refused): void };

const watchersOf = perNode(() => new Map<string, Set<Watcher>>());

/** Resolves when the token stops being good, or with nothing once `signal` aborts. */
export function watchToken(
  core: Core,
  token: LiveToken,
  signal: AbortSignal,
): Promise<Refused | undefined> {
  const byUser = watchersOf(core);
  const own = byUser.get(token.user.id) ?? new Set();
  if (own.size >= MAX_STREAMS_PER_USER) {
    throw new Refusal("too_many_streams", { max: MAX_STREAMS_PER_USER, retryAfterSeconds: 30 });
  }
  return new Promise((resolve) => {
    function notify(refused?: Refused): void {
      signal.removeEventListener("abort", stopWatching);
      if (own.delete(watcher) && own.size === 0) byUser.delete(token.user.id);
      resolve(refused);
    }
    const stopWatching = (): void => notify();
    const watcher = { tokenId: token.id, notify };
    byUser.set(token.user.id, own.add(watcher));
    if (signal.aborted) stopWatching();
    else signal.addEventListener("abort", stopWatching);
  });
}

/** Those of the tokens that are no longer good. It is neither counted nor logged as a use. */
async function findEndedTokens(core: Core, tokenIds: number[]): Promise<Map<number, Refused>> {
  const { id, userId, revokeReason, expiresAt } = deviceTokens;
  const rows = await core.db
    .select({
      id,
      revokeReason,
      expiresAt,
      active: users.active,
      endsAt: users.endsAt,
      role: users.role,
      groupPolicy: users.groupPolicy,
      exams: users.exams,
    })
    .from(deviceTokens)
    .leftJoin(users, eq(users.id, userId))
    .where(inArray(id, tokenIds));
  const byId = new Map(rows.map((row) => [row.id, row]));
  const policy = await readPolicy(core);

  const ended = new Map<number, Refused>();
  for (const tokenId of tokenIds) {
    const row = byId.get(tokenId);
    const user =
      typeof row?.active === "boolean" ? { active: row.active, endsAt: row.endsAt } : undefined;
    const [own, now] = [applyOverrides(policy, row), core.clock.now()];
    const refused = row && (findRefusal(row, user, own, now) ?? findExamRefusal(own, now));
    if (refused || !user) ended.set(tokenId, refused ?? { outcome: "token_revoked" });
  }
  return ended;
}

/** For a request that was checked and counted, and has waited since. */
export async function assertTokenIsLive(core: Core, tokenId: number): Promise<void> {
  const refused = (await findEndedTokens(core, [tokenId])).get(tokenId);
  if (refused) throw new Refusal(refused.outcome, refused.details);
}

/** One query for all tokens with a stream on this node. */
export async function pollWatchedTokens(core: Core): Promise<void> {
  const watchers = [...watchersOf(core).values()].flatMap((own) => [...own]);
  if (watchers.length === 0) return;
  const tokenIds = new Set(watchers.map(({ tokenId }) => tokenId));
  const ended = await findEndedTokens(forChecks(core), [...tokenIds]);
  for (const { tokenId, notify } of watchers) {
    const refused = ended.get(tokenId);
    if (refused) notify(refused);
  }
}
