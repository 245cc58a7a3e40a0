import type { AnyTRPCProcedure } from "@trpc/server";
import { nodeHTTPRequestHandler } from "@trpc/server/adapters/node-http";
import { MAX_BATCH_CALLS } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import type { TokenCheck } from "@/core/device-tokens/check";
import { assertJsonType, assertOwnOrigin, parseJson, readBody } from "@/server/body";
import { checkBearer, readBearer, requireToken } from "@/server/identify";
import { sendJson } from "@/server/respond";
import type { Visit } from "@/server/visit";
import { type ErrorShape, toErrorShape } from "./error-shape";
import type { Context, Meta } from "./procedures";
import { appRouter } from "./router";

export const TRPC_PREFIX = "/api/trpc/";

/** tRPC keeps this table flat, by dotted path, whatever its type says. */
export const PROCEDURES = new Map(
  Object.entries(appRouter._def.procedures as unknown as Record<string, AnyTRPCProcedure>),
);

type Answer = { result: { data: unknown } } | { error: ErrorShape };
type Call = { path: string; input: unknown; batchIndex: number };

const TYPE_BY_METHOD: Partial<Record<string, string>> = { GET: "query", POST: "mutation" };

/** First of all, so that calls which are refused for another reason are counted and logged too. */
function checkTokenCalls(visit: Visit, paths: string[]): Promise<TokenCheck[]> {
  return Promise.all(
    paths.slice(0, MAX_BATCH_CALLS).map((path) => {
      const meta = PROCEDURES.get(path)?._def.meta as Meta | undefined;
      return checkBearer(visit, { endpoint: TRPC_PREFIX + path, permitted: meta?.tokens === true });
    }),
  );
}

async function readInput({ visit, tokenChecks }: Context): Promise<unknown> {
  const { request, url } = visit;
  if (request.method !== "POST") return parseJson(url.search && url.searchParams.get("input"));
  if (!tokenChecks) assertOwnOrigin(visit);
  assertJsonType(visit);
  return parseJson((await readBody(visit)).toString());
}

async function answer(ctx: Context, { path, input, batchIndex }: Call): Promise<Answer> {
  try {
    const procedure = PROCEDURES.get(path);
    if (!procedure) throw new Refusal("not_found");
    const { type } = procedure._def;
    if (type !== TYPE_BY_METHOD[ctx.visit.request.method ?? ""])
      throw new Refusal("method_not_allowed");
    const getRawInput = async (): Promise<unknown> => input;
    return {
      result: {
        data: await procedure({ ctx, path, type, getRawInput, batchIndex, signal: undefined }),
      },
    };
  } catch (error) {
    return { error: toErrorShape(error, ctx.visit) };
  }
}

function statusOf(answers: Answer[]): number {
  const [first = 200, ...rest] = answers.map((each) =>
    "error" in each ? each.error.data.httpStatus : 200,
  );
  return rest.every((status) => status === first) ? first : 207;
}

function subscribe(ctx: Context, path: string): Promise<void> {
  const { request: req, response: res, url } = ctx.visit;
  // Inside the stream, this refusal would travel under status 200.
  ctx.tokenChecks?.forEach(requireToken);
  // The adapter builds a URL from these two, and either can be malformed.
  req.headers.host = url.host;
  req.url = url.pathname + url.search;
  return nodeHTTPRequestHandler({ router: appRouter, req, res, path, createContext: () => ctx });
}

async function serve(visit: Visit): Promise<void> {
  const { core, request, url } = visit;
  const path = url.pathname.slice(TRPC_PREFIX.length);
  const isBatch = url.search !== "" && url.searchParams.get("batch") === "1";
  const paths = isBatch ? path.split(/,|%2c/i) : [path];
  const tokenChecks =
    readBearer(visit) === undefined ? undefined : await checkTokenCalls(visit, paths);
  if (paths.length > MAX_BATCH_CALLS) throw new Refusal("batch_too_long", { max: MAX_BATCH_CALLS });

  const ctx: Context = { core, visit, tokenChecks };
  const isStream = request.method === "GET" && PROCEDURES.get(path)?._def.type === "subscription";
  if (isStream && !isBatch) return subscribe(ctx, path);

  const given = await readInput(ctx);
  const inputs: Record<number, unknown> = isBatch ? Object(given) : [given];
  const answers = await Promise.all(
    paths.map((each, batchIndex) =>
      answer(ctx, { path: each, input: inputs[batchIndex], batchIndex }),
    ),
  );
  sendJson(visit, statusOf(answers), isBatch ? answers : answers[0]);
}

/**
 * Speaks tRPC's HTTP protocol for queries and mutations. tRPC's adapter serves only streams,
 * because the Fetch objects that it builds cost more than the whole of a session check.
 */
export function serveTrpc(visit: Visit): Promise<void> {
  return serve(visit).catch((error: unknown) => {
    const shape = toErrorShape(error, visit);
    sendJson(visit, shape.data.httpStatus, { error: shape });
  });
}
