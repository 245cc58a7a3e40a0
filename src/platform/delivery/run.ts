import { randomUUID } from "node:crypto";
import { setMaxListeners } from "node:events";
import { createBatcher } from "@/platform/batcher";
import type { Core } from "@/platform/core";
import { isOneOfMessages } from "./claims";
import type { Destination, Message } from "./destination";

/** One node's spell of sending to one destination, which lasts until nothing is due. */
export type Run<Row extends Message> = {
  id: string;
  core: Core;
  destination: Destination<Row>;
  sending: Map<Row, Promise<void>>;
  /** Messages that are delivered together share one commit. */
  recordSent(row: Row): Promise<unknown>;
  hasAnswer: boolean;
  /** How often this run has begun, prolonged or ended a pause. */
  pauseChanges: number;
  startedAtMs: number;
  renewedAtMs: number;
  holdsDestination: boolean;
  cutOff: AbortController;
  /** The first database error. It is thrown once every message under way has its answer. */
  error?: unknown;
};

export function createRun<Row extends Message>(
  core: Core,
  destination: Destination<Row>,
): Run<Row> {
  const { queue, changesWhenFinished } = destination;
  const nowMs = core.clock.now().getTime();
  const cutOff = new AbortController();
  setMaxListeners(0, cutOff.signal);
  return {
    id: randomUUID(),
    core,
    destination,
    sending: new Map(),
    recordSent: createBatcher(async (rows: Row[]) => {
      const changes = { status: "sent", ...changesWhenFinished(core.clock.now()) };
      await core.db.update(queue).set(changes).where(isOneOfMessages(queue, rows));
      return rows;
    }),
    hasAnswer: false,
    pauseChanges: 0,
    startedAtMs: nowMs,
    renewedAtMs: nowMs,
    holdsDestination: true,
    cutOff,
  };
}
