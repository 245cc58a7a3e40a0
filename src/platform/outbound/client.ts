import { lookup } from "node:dns/promises";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { SECOND_MS } from "@/platform/clock";
import { isAllowedIp, readLiteralIp } from "./ip-guard";
import { createGuardedLookup, forbiddenIpError } from "./lookup";

/** `url` must be one that an admin registered, never one from a request. */
export type OutboundRequest = { url: string; headers: Record<string, string>; body: string };
/** `body` is the start of the answer, as far as it came in time. */
export type OutboundAnswer = { status: number; body: string };

export type OutboundClient = {
  /** Follows no redirect. Without an answer it throws an error whose message names the cause. */
  post(request: OutboundRequest, signal: AbortSignal): Promise<OutboundAnswer>;
};

/** For a whole call, from resolving the name to the last byte. */
const TIMEOUT_MS = 10 * SECOND_MS;
const MAX_BODY_BYTES = 16 * 1024;
/** Shorter than web servers keep an idle connection, so that one is seldom closed under a call. */
const IDLE_CONNECTION_MS = SECOND_MS;

async function readStart(response: IncomingMessage): Promise<string> {
  let body = Buffer.alloc(0);
  try {
    for await (const chunk of response) {
      body = Buffer.concat([body, chunk]);
      // Leaving the loop closes the connection.
      if (body.length >= MAX_BODY_BYTES) break;
    }
  } catch {
    // The status has come, and it decides.
  }
  return body.toString("utf8", 0, MAX_BODY_BYTES);
}

/** A name with several IPs fails with an error for each, and no message of its own. */
function describeError(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(describeError).join(", ");
  return error instanceof Error ? error.message : String(error);
}

/** The client for every call to a URL that an admin registered. It uses no proxy. */
export function createOutboundClient({
  mayConnectTo = isAllowedIp,
  timeoutMs = TIMEOUT_MS,
} = {}): OutboundClient {
  const options = {
    keepAlive: true,
    timeout: IDLE_CONNECTION_MS,
    lookup: createGuardedLookup((hostname) => lookup(hostname, { all: true }), mayConnectTo),
  };
  const transports = new Map([
    ["http:", { request: http.request, agent: new http.Agent(options) }],
    ["https:", { request: https.request, agent: new https.Agent(options) }],
  ]);

  async function send(call: OutboundRequest, signal: AbortSignal): Promise<OutboundAnswer> {
    const url = new URL(call.url);
    const transport = transports.get(url.protocol);
    if (!transport) throw new Error(`${url.protocol} is not http: or https:`);
    // A socket looks up only names.
    const ip = readLiteralIp(url);
    if (ip && !mayConnectTo(ip)) throw forbiddenIpError(ip);

    const headers = { "user-agent": "Portero", ...call.headers };
    const request = transport.request(url, {
      method: "POST",
      headers,
      agent: transport.agent,
      signal,
    });
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request.on("response", resolve).on("error", reject);
      // A switch of protocols closes the request with neither an answer nor an error.
      request.on("close", () => reject(new Error("The connection closed without an answer")));
      request.end(call.body);
    });
    return { status: response.statusCode ?? 0, body: await readStart(response) };
  }

  return {
    async post(call, stop) {
      stop.throwIfAborted();
      const cutOff = new AbortController();
      const abort = (): void => cutOff.abort();
      const timer = setTimeout(abort, timeoutMs);
      stop.addEventListener("abort", abort);
      try {
        return await send(call, cutOff.signal);
      } catch (error) {
        const isLate = cutOff.signal.aborted && !stop.aborted;
        const cause = `No answer within ${timeoutMs / SECOND_MS} s`;
        throw new Error(isLate ? cause : describeError(error));
      } finally {
        clearTimeout(timer);
        stop.removeEventListener("abort", abort);
      }
    },
  };
}
