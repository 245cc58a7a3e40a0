import { setImmediate } from "node:timers/promises";
import type { HttpContext } from "@/server/http-context";

// tRPC begins a streamed batch before its calls have run, when they could no longer set a cookie
// or `Retry-After`. So the headers wait for the work that may set one.

const heldBy = new WeakMap<HttpContext, Array<Promise<unknown>>>();

/** Keeps the headers of a streamed batch back until `work` has settled. */
export function holdHeaders<Value>(http: HttpContext, work: Promise<Value>): Promise<Value> {
  heldBy.get(http)?.push(work);
  return work;
}

/** Lets this request's calls hold its headers. Returns the function that waits for them. */
export function createHeaderHold(http: HttpContext): () => Promise<void> {
  const held: Array<Promise<unknown>> = [];
  heldBy.set(http, held);
  return async function waitForHeaders() {
    do {
      await Promise.allSettled(held.splice(0));
      // One turn of the event loop, in which a refusal reaches the error formatter.
      await setImmediate();
    } while (held.length > 0);
  };
}
