import type { MySqlColumn, MySqlTable } from "drizzle-orm/mysql-core";
import type { Core } from "@/platform/core";

/** A table with an `id` and the `queueColumns`. */
export type QueueTable = MySqlTable &
  Record<"id" | "status" | "attempts" | "lastError" | "nextAttemptAt", MySqlColumn>;

export type Message = { id: number; attempts: number };

/** A wait that doubles each time. */
export type Backoff = { firstMs: number; longestMs: number };

export type Failure = {
  /** For admins, in the destination's own words. */
  cause: string;
  /** Without it, the message is given up. */
  retry?: Backoff;
  /** Given when the fault is the destination's, so that its other messages wait too. */
  pause?: Backoff & { reason: string };
};

/** Where messages go, and how. Each has its own claim, connections and pause. */
export type Destination<Row extends Message> = {
  id: string;
  queue: QueueTable;
  /** Attempts at once, over all nodes. */
  maxAttemptsAtOnce: number;
  /** How long the first attempt goes alone, unless it ends sooner. */
  headStartMs: number;
  /** How long a dead node keeps the others from this destination. */
  claimMs: number;
  /** How long it keeps them from the messages that it was sending. At least `claimMs`. */
  messageClaimMs: number;
  /** Up to `limit` queued messages whose time has come. During a pause, the one to try it with. */
  listDue(core: Core, options: { limit: number; isPaused: boolean }): Promise<Row[]>;
  /** Makes one attempt. It throws only for a fault of Portero's own, such as its database. */
  send(core: Core, row: Row, signal: AbortSignal): Promise<Failure | undefined>;
  /** What else changes in a row once it is sent or given up. */
  changesWhenFinished(now: Date): Partial<Row>;
};

/** The wait after this many failures. */
export function backoffMs({ firstMs, longestMs }: Backoff, failures: number): number {
  return Math.min(firstMs * 2 ** (failures - 1), longestMs);
}
