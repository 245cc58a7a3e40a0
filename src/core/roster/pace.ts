import { setImmediate } from "node:timers/promises";

const SLICE_MS = 5;

/** For long loops: awaiting the result lets other requests run once a time slice is used up. */
export function createPacer(): () => Promise<void> {
  let sliceStart = performance.now();
  return async () => {
    if (performance.now() - sliceStart < SLICE_MS) return;
    await setImmediate();
    sliceStart = performance.now();
  };
}

/** Small enough that handling one batch never holds up other requests for long. */
const BATCH_SIZE = 250;

export function* inBatches<Item>(items: Item[]): Iterable<Item[]> {
  for (let at = 0; at < items.length; at += BATCH_SIZE) yield items.slice(at, at + BATCH_SIZE);
}
