import { setImmediate } from "node:timers/promises";
import type { AnyTRPCProcedure, AnyTRPCRouter } from "@trpc/server";
import { MAX_BATCH_CALLS } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import type { TokenCheck } from "@/core/device-tokens/check";
import {
  checkBearer,
  hasApiKey,
  readBearer,
  requireApiKey,
  requireToken,
} from "@/server/authenticate";
import { assertJsonType, assertOwnOrigin, parseJson, readBody } from "@/server/body";
import { type HttpContext, readHeader } from "@/server/http-context";
import { OPTIONAL_FEATURES } from "@/server/optional-features/declared";
import { sendJson } from "@/server/respond";
import { serveWithAdapter } from "./adapter";
import { toErrorShape } from "./error-shape";
import { type Call, callProcedure, servePlainCalls } from "./fast-path";
import type { Context, Meta } from "./procedures";
import { appRouter } from "./router";
import { isEventSource, sendRefusedStream, sendStream } from "./stream";

export const TRPC_PREFIX = "/api/trpc/";

/** The one subscription on the fast path, because every signed-in browser holds it open. */
const WATCH_PATH = "auth.watch";

const LARGE_INPUT_LENGTH = 32 * 1024;
let lastTurn: Promise<void> = Promise.resolve();

/** Large inputs are parsed one in each turn of the event loop, so that checks run in between. */
function waitForOwnTurn(): Promise<void> {
  lastTurn = lastTurn.then(() => setImmediate());
  return lastTurn;
}

type Procedures = Map<string, AnyTRPCProcedure>;

/** A router's procedures by dotted path. tRPC keeps this table flat, whatever its type says. */
function listProcedures(router: AnyTRPCRouter): Procedures {
  return new Map(Object.entries(router._def.procedures as Record<string, AnyTRPCProcedure>));
}

export const PROCEDURES = listProcedures(appRouter);

const TYPE_BY_METHOD: Partial<Record<string, string>> = { GET: "query", POST: "mutation" };

/**
 * Checks the token once for each call. It runs first, so that calls which are refused for another
 * reason are counted and logged too.
 */
function checkTokenCalls(
  http: HttpContext,
  procedures: Procedures,
  paths: string[],
): Promise<TokenCheck[]> {
  return Promise.all(
    paths.slice(0, MAX_BATCH_CALLS).map((path) => {
      const meta = procedures.get(path)?._def.meta as Meta | undefined;
      return checkBearer(http, { endpoint: TRPC_PREFIX + path, permitted: meta?.tokens === true });
    }),
  );
}

/** The input as JSON text or its bytes, empty when there is none. */
async function readInput(
  http: HttpContext,
  { hasToken }: { hasToken: boolean },
): Promise<string | Buffer> {
  const { request, url } = http;
  if (request.method !== "POST") return (url.search && url.searchParams.get("input")) || "";
  if (!hasToken) assertOwnOrigin(http);
  assertJsonType(http);
  return readBody(http);
}

/** Whether the client wants a streamed batch. `httpBatchStreamLink` uses either header. */
function wantsJsonLines(http: HttpContext): boolean {
  const accepted = readHeader(http, "trpc-accept") ?? readHeader(http, "accept");
  return accepted?.includes("application/jsonl") ?? false;
}

/** The input of a request's only call. */
function parseOnDemand(raw: string | Buffer, { isBatch }: { isBatch: boolean }): () => unknown {
  let parsed: unknown;
  return () => {
    parsed ??= parseJson(raw.toString());
    return isBatch ? Object(parsed)[0] : parsed;
  };
}

async function serveRequest(
  http: HttpContext,
  router: AnyTRPCRouter,
  procedures: Procedures,
): Promise<void> {
  const { core, request, url } = http;
  const path = url.pathname.slice(TRPC_PREFIX.length);
  const isBatch = url.search !== "" && url.searchParams.get("batch") === "1";
  const paths = isBatch ? path.split(/,|%2c/i) : [path];
  const hasToken = readBearer(http) !== undefined;
  const apiKey =
    hasToken && hasApiKey(http)
      ? await requireApiKey(http, Math.min(paths.length, MAX_BATCH_CALLS))
      : undefined;
  const tokenChecks =
    hasToken && !apiKey ? await checkTokenCalls(http, procedures, paths) : undefined;
  if (paths.length > MAX_BATCH_CALLS) throw new Refusal("batch_too_long", { max: MAX_BATCH_CALLS });
  const plainType = TYPE_BY_METHOD[request.method ?? ""];
  if (!plainType) throw new Refusal("method_not_allowed");

  const raw = await readInput(http, { hasToken });
  const ctx: Context = {
    core,
    http,
    tokenChecks,
    apiKey,
    inputBytes: raw.length / paths.length,
    optionalFeatures: OPTIONAL_FEATURES,
  };
  if (raw.length > LARGE_INPUT_LENGTH) {
    const procedure = procedures.get(path);
    const isHeavy = (procedure?._def.meta as Meta | undefined)?.heavy;
    if (isHeavy && procedure?._def.type === plainType && !wantsJsonLines(http)) {
      // It waits in its queue as bytes. Parsed, it would make long work for the garbage collector.
      const call = { procedure, path, readInput: parseOnDemand(raw, { isBatch }), batchIndex: 0 };
      return servePlainCalls(ctx, [call], { isBatch });
    }
    await waitForOwnTurn();
  }
  const inputText = raw.toString();
  // Parsed for both paths, because tRPC's own complaint about bad JSON would quote it.
  const input = parseJson(inputText);

  const watch = path === WATCH_PATH && request.method === "GET" && procedures.get(path);
  if (watch && !isBatch) {
    // A refused token gets a JSON answer here, as it does from a query.
    tokenChecks?.forEach(requireToken);
    if (apiKey) throw new Refusal("key_not_allowed");
    // It needs no signal: it follows the response by itself.
    return sendStream(
      http,
      callProcedure(ctx, { procedure: watch, path, readInput: () => input, batchIndex: 0 }),
    );
  }

  const inputs: Record<number, unknown> = isBatch ? Object(input) : [input];
  const plainCalls = paths.flatMap((each, batchIndex): Call[] => {
    const procedure = procedures.get(each);
    if (procedure?._def.type !== plainType) return [];
    return [{ procedure, path: each, readInput: () => inputs[batchIndex], batchIndex }];
  });
  if (plainCalls.length === paths.length && !wantsJsonLines(http)) {
    return servePlainCalls(ctx, plainCalls, { isBatch });
  }
  return serveWithAdapter(router, ctx, { paths, inputText });
}

/** Answers an error that concerns the whole request, and not one of its calls. */
function sendRequestError(http: HttpContext, error: unknown): void {
  const { response } = http;
  if (isEventSource(http) && !response.headersSent) {
    sendRefusedStream(http, error);
    return;
  }
  const shape = toErrorShape(error, http);
  if (response.headersSent) response.destroy();
  else sendJson(http, shape.data.httpStatus, { error: shape });
}

/**
 * Serves a router over HTTP. Every request passes the same limits and checks. Then plain calls and
 * `auth.watch` take the fast path, and all else goes to tRPC's adapter, whose Fetch objects and web
 * streams cost more time than the whole of a session check, and most of an open tab's memory.
 */
export function createTrpcHandler(
  router: AnyTRPCRouter = appRouter,
): (http: HttpContext) => Promise<void> {
  const procedures = listProcedures(router);
  return function serveTrpc(http) {
    return serveRequest(http, router, procedures).catch((error: unknown) =>
      sendRequestError(http, error),
    );
  };
}
