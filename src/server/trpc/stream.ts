import { SECOND_MS } from "@/platform/clock";
import type { Visit } from "@/server/visit";
import { toErrorShape } from "./error-shape";

// Pings let both ends notice a dead connection, and keep proxies from closing a live one.
const PING_EVERY_MS = 15 * SECOND_MS;
const CLIENT_OPTIONS = JSON.stringify({ reconnectAfterInactivityMs: 40 * SECOND_MS });
const HEADERS = {
  "content-type": "text/event-stream",
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};

function toEvent(name: string, data = ""): string {
  return `event: ${name}\ndata: ${data}\n\n`;
}

/** Sends a subscription as the server-sent events that tRPC's client reads. */
export async function sendStream(visit: Visit, opening: Promise<unknown>): Promise<void> {
  const { response } = visit;
  // The headers wait, so that a subscription which is refused has its own status.
  const status = await opening.then(
    () => 200,
    (error: unknown) => toErrorShape(error, undefined).data.httpStatus,
  );
  response.writeHead(status, HEADERS).write(toEvent("connected", CLIENT_OPTIONS));
  const pings = setInterval(() => response.write(toEvent("ping")), PING_EVERY_MS);
  try {
    for await (const value of (await opening) as AsyncIterable<unknown>) {
      response.write(`data: ${JSON.stringify(value)}\n\n`);
    }
    response.end(toEvent("return"));
  } catch (error) {
    // A client that has left is not being refused.
    if (response.destroyed) return;
    response.end(toEvent("serialized-error", JSON.stringify(toErrorShape(error, visit))));
  } finally {
    clearInterval(pings);
  }
}
