import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ReadableStream } from "node:stream/web";
import type { AnyTRPCRouter, TRPCError } from "@trpc/server";
import { resolveResponse } from "@trpc/server/http";
import { type HttpContext, readHeader } from "@/server/http-context";
import { createHeaderHold } from "./header-hold";
import type { Context } from "./procedures";
import { refusedStreamStatus, STREAM_HEADERS } from "./stream";

const EVENT_STREAM = "text/event-stream";
const JSON_TYPE = "application/json; charset=utf-8";
const PROTOCOL_HEADERS = ["accept", "trpc-accept", "last-event-id"];

/** Builds the Fetch request for tRPC from one already read. Its signal aborts when it is over. */
function toFetchRequest(http: HttpContext, inputText: string): Request {
  const { request, response, url } = http;
  const headers = new Headers({ "content-type": "application/json" });
  for (const name of PROTOCOL_HEADERS) {
    const value = readHeader(http, name);
    if (value !== undefined) headers.set(name, value);
  }
  const closed = new AbortController();
  if (response.destroyed) closed.abort();
  response.once("close", () => closed.abort());
  const body = request.method === "POST" ? inputText : undefined;
  return new Request(url, { method: request.method, headers, body, signal: closed.signal });
}

async function sendWhole(
  { response }: HttpContext,
  answer: Response,
  status: number,
): Promise<void> {
  // Read first: formatting an error in the body may still set `Retry-After`.
  const text = await answer.text();
  response.writeHead(status, { "content-length": Buffer.byteLength(text) }).end(text);
}

async function sendStreamed({ response }: HttpContext, { body, status }: Response): Promise<void> {
  response.writeHead(status, STREAM_HEADERS);
  try {
    await pipeline(Readable.fromWeb(body as ReadableStream), response);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const clientLeft =
      code === "ERR_STREAM_PREMATURE_CLOSE" || code === "ERR_STREAM_UNABLE_TO_PIPE";
    if (!clientLeft) throw error;
  }
}

/** Hands a request that has passed the handler's checks to tRPC's own HTTP code. */
export async function serveWithAdapter(
  router: AnyTRPCRouter,
  ctx: Context,
  { paths, inputText }: { paths: string[]; inputText: string },
): Promise<void> {
  const { http } = ctx;
  const waitForHeaders = createHeaderHold(http);
  const seen: { context?: true; error?: TRPCError } = {};
  const answer = await resolveResponse({
    router,
    req: toFetchRequest(http, inputText),
    // tRPC decodes this once, so it runs exactly the paths that a token was checked for.
    path: encodeURIComponent(paths.join(",")),
    error: null,
    allowMethodOverride: true,
    async createContext(): Promise<Context> {
      seen.context = true;
      return { ...ctx, canStream: true };
    },
    onError({ error }) {
      seen.error ??= error;
    },
  });
  // Without a context, tRPC's answer would have no request id, and would not be counted.
  if (!seen.context) throw seen.error;

  const allow = answer.headers.get("allow");
  if (allow) http.response.setHeader("allow", allow);
  const isEventStream = answer.headers.get("content-type") === EVENT_STREAM;
  http.response.setHeader("content-type", isEventStream ? EVENT_STREAM : JSON_TYPE);
  if (isEventStream) {
    if (!seen.error) return sendStreamed(http, answer);
    return sendWhole(http, answer, refusedStreamStatus(http, seen.error));
  }
  if (!answer.headers.has("transfer-encoding")) return sendWhole(http, answer, answer.status);
  await waitForHeaders();
  return sendStreamed(http, answer);
}
