import { inArray, sql } from "drizzle-orm";
import type { UserPolicy } from "@/contract/policy";
import { createBatcher } from "@/platform/batcher";
import { SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import type { BrowserSessionRow } from "./expiry";

/**
 * How a request uses a browser session. `background` only shows that a tab is open. The others are
 * user activity, and `keep_alive` is always written at once, because a countdown depends on it.
 */
export type BrowserSessionUse = "background" | "active" | "keep_alive" | "guarded_app";

type Touched = Pick<BrowserSessionRow, "id" | "lastActiveAt" | "lastSeenAt" | "usedByApp">;

const MAX_LAG_MS = 15 * SECOND_MS;

function touchBatcher(use: BrowserSessionUse): (core: Core) => (id: number) => Promise<Date> {
  return perNode((core) =>
    createBatcher(async (ids: number[]) => {
      const now = core.clock.now();
      const { lastActiveAt } = browserSessions;
      const latest = sql`greatest(${lastActiveAt}, ${sql.param(now, lastActiveAt)})`;
      await forChecks(core)
        .db.update(browserSessions)
        .set({
          lastSeenAt: now,
          lastActiveAt: use === "background" ? undefined : latest,
          usedByApp: use === "guarded_app" ? true : undefined,
        })
        .where(inArray(browserSessions.id, ids));
      return ids.map(() => now);
    }),
  );
}

const TOUCH = {
  background: touchBatcher("background"),
  active: touchBatcher("active"),
  keep_alive: touchBatcher("keep_alive"),
  guarded_app: touchBatcher("guarded_app"),
};

/**
 * Whether this use must be written. Stored times may lag by a hundredth of the idle timeout, which
 * spares most requests a write.
 */
export function needsTouch(
  session: Touched,
  use: BrowserSessionUse,
  policy: UserPolicy,
  now: Date,
): boolean {
  if (use === "keep_alive" || (use === "guarded_app" && !session.usedByApp)) return true;
  const last = use === "background" ? session.lastSeenAt : session.lastActiveAt;
  const lagMs = Math.min((policy.idleTimeoutSeconds * SECOND_MS) / 100, MAX_LAG_MS);
  return now.getTime() - last.getTime() >= (use === "background" ? MAX_LAG_MS : lagMs);
}

/** Records the use, and returns the time of the last activity. */
export async function touchBrowserSession(
  core: Core,
  session: Touched,
  use: BrowserSessionUse,
): Promise<Date> {
  const now = await TOUCH[use](core)(session.id);
  return use === "background" ? session.lastActiveAt : now;
}
