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
