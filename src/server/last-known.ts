import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { findDatabaseError } from "@/platform/db/errors";
import { forChecks } from "@/platform/db/priority";

const MAX_WAIT_MS = 1000;

/**
 * Wraps the reading of a setting that only shapes a page. It asks the database each time, in a
 * query that requests share. If that fails or is slow it gives the node's last answer, so that the
 * page still renders. Never use it to decide who gets in.
 */
export function withLastKnown<Value>(
  read: (core: Core) => Promise<Value>,
  initial: Value,
): (core: Core) => Promise<Value> {
  const stateOf = perNode((core) => {
    const state = {
      last: initial,
      refresh: createBatcher<void, void>(async () => {
        try {
          state.last = await read(forChecks(core));
        } catch (error) {
          // The pool reports an outage itself.
          if (!findDatabaseError(error)?.unavailable)
            core.log.error({ error }, "a setting of the pages could not be read");
        }
        return [];
      }),
    };
    return state;
  });
  return async (core) => {
    const state = stateOf(core);
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, MAX_WAIT_MS);
      void state.refresh().then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
    return state.last;
  };
}
