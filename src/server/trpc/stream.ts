import { SECOND_MS } from "@/platform/clock";
import { type HttpContext, readHeader } from "@/server/http-context";
import { toErrorShape } from "./error-shape";

// Pings let both ends notice a dead connection, and keep proxies from closing a live one.
export const PING_EVERY_MS = 15 * SECOND_MS;
export const RECONNECT_AFTER_MS = 40 * SECOND_MS;
const CLIENT_OPTIONS = JSON.stringify({ reconnectAfterInactivityMs: RECONNECT_AFTER_MS });
export const STREAM_HEADERS = {
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};
const HEADERS = { "content-type": "text/event-stream", ...STREAM_HEADERS };

/** Whether the request has the two headers that the standard makes an `EventSource` send. */
export function isEventSource(http: HttpContext): boolean {
  return (
    readHeader(http, "accept") === "text/event-stream" &&
    readHeader(http, "cache-control") === "no-cache"
  );
}

/**
 * The status of a refused subscription: 200 for an `EventSource`, which reads no body otherwise,
 * and the real status for other clients.
 */
export function refusedStreamStatus(http: HttpContext, error: unknown): number {
  return isEventSource(http) ? 200 : toErrorShape(error, undefined).data.httpStatus;
}

function toEvent(name: string, data = ""): string {
  return `event: ${name}\ndata: ${data}\n\n`;
}

function toErrorEvent(http: HttpContext, error: unknown): string {
  return toEvent("serialized-error", JSON.stringify(toErrorShape(error, http)));
}

/** Answers a subscription that was refused before it began. */
export function sendRefusedStream(http: HttpContext, error: unknown): void {
  // Format the error before writing the headers, because that may set `Retry-After`.
  const events = toEvent("connected", CLIENT_OPTIONS) + toErrorEvent(http, error);
  http.response.writeHead(refusedStreamStatus(http, error), HEADERS).end(events);
}

/** Sends `auth.watch` as the server-sent events that tRPC's client reads. It has no event ids. */
export async function sendStream(http: HttpContext, opening: Promise<unknown>): Promise<void> {
  const { response } = http;
  let values: AsyncIterable<unknown>;
  try {
    values = (await opening) as AsyncIterable<unknown>;
  } catch (error) {
    return sendRefusedStream(http, error);
  }
  response.writeHead(200, HEADERS).write(toEvent("connected", CLIENT_OPTIONS));
  const pings = setInterval(() => response.write(toEvent("ping")), PING_EVERY_MS);
  try {
    for await (const value of values) {
      response.write(`data: ${JSON.stringify(value)}\n\n`);
    }
    response.end(toEvent("return"));
  } catch (error) {
    // If the client has left, there is no refusal to send or count.
    if (response.destroyed) return;
    response.end(toErrorEvent(http, error));
  } finally {
    clearInterval(pings);
  }
}
