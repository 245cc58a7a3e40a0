import { setMaxListeners } from "node:events";
import { isObservable, observableToAsyncIterable } from "@trpc/server/observable";
import { Refusal } from "@/contract/reasons";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { watchBrowserSession } from "@/core/browser-sessions/watch";
import type { LiveToken } from "@/core/device-tokens/check";
import { watchToken } from "@/core/device-tokens/watch";
import { readSessionCookie } from "@/server/cookies";
import type { HttpContext } from "@/server/http-context";
import { guardStreams, isStreamed } from "./streamed-result";

type MiddlewareResult = { ok: boolean; data?: unknown };

/** Calls `end` when a stream must stop. It gives up once `closed` aborts. */
type EndCondition = (end: (refusal: Refusal) => void, closed: AbortSignal) => void | Promise<void>;

/** Ends a stream at shutdown. `server_busy` makes the client connect again, to another node. */
export function onShutdown({ closing }: HttpContext): EndCondition {
  return (end, closed) => {
    const endAsBusy = (): void => end(new Refusal("server_busy"));
    if (closing.aborted) return endAsBusy();
    closing.addEventListener("abort", endAsBusy);
    closed.addEventListener("abort", () => closing.removeEventListener("abort", endAsBusy));
  };
}

export function onSessionEnd(http: HttpContext, session: LiveBrowserSession): EndCondition {
  return async (end, closed) => {
    const credential = await readSessionCookie(http);
    if (!credential) throw new Refusal("not_signed_in");
    void watchBrowserSession(http.core, session, credential, closed).then(
      (ended) => ended && end(new Refusal("not_signed_in", { ended: ended.reason })),
    );
  };
}

export function onTokenEnd({ core }: HttpContext, token: LiveToken): EndCondition {
  return (end, closed) => {
    void watchToken(core, token, closed).then(
      (refused) => refused && end(new Refusal(refused.outcome, refused.details)),
    );
  };
}

/**
 * If a middleware's result is streamed, makes it end with a refusal when the condition is met.
 * The procedure need not cooperate: nothing that it yields afterwards is sent.
 */
export async function endStream<Result extends MiddlewareResult>(
  pending: Promise<Result>,
  closed: AbortSignal | undefined,
  condition: EndCondition,
): Promise<Result> {
  const result = await pending;
  const { data } = result;
  if (!closed || !(isObservable(data) || isStreamed(data))) return result;

  const stop = new AbortController();
  // Each part of the result that is still to come listens to it.
  setMaxListeners(0, stop.signal);
  if (closed.aborted) stop.abort();
  else {
    closed.addEventListener("abort", () => stop.abort());
    await condition((refusal) => stop.abort(refusal), closed);
  }
  const source = isObservable(data) ? observableToAsyncIterable(data, closed) : data;
  return { ...result, data: guardStreams(source, (part) => unlessAborted(part, stop.signal)) };
}

/** If a middleware's result is streamed, runs `check` before each part is sent. It may refuse. */
export async function checkEachPart<Result extends MiddlewareResult>(
  pending: Promise<Result>,
  closed: AbortSignal | undefined,
  check: () => Promise<void>,
): Promise<Result> {
  const result = await pending;
  const { data } = result;
  const source = closed && isObservable(data) ? observableToAsyncIterable(data, closed) : data;
  if (!isStreamed(source)) return result;
  return { ...result, data: guardStreams(source, (part) => part.finally(check)) };
}

/** Rejects as soon as `stop` aborts. `Promise.race` would keep every item of a stream in memory. */
function unlessAborted<Value>(part: Promise<Value>, stop: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(stop.reason);
    if (stop.aborted) giveUp();
    else stop.addEventListener("abort", giveUp);
    part.finally(() => stop.removeEventListener("abort", giveUp)).then(resolve, reject);
  });
}
