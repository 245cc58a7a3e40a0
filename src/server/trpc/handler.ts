import type { AnyTRPCProcedure } from "@trpc/server";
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
import { sendStream } from "./stream";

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

async function invoke(ctx: Context, call: Call, allowedType?: string): Promise<unknown> {
  const { path, input, batchIndex } = call;
  const procedure = PROCEDURES.get(path);
  if (!procedure) throw new Refusal("not_found");
  const { type } = procedure._def;
  if (type !== allowedType) throw new Refusal("method_not_allowed");
  const getRawInput = async (): Promise<unknown> => input;
  return procedure({ ctx, path, type, getRawInput, batchIndex, signal: undefined });
}

async function answer(ctx: Context, call: Call): Promise<Answer> {
  try {
    const data = await invoke(ctx, call, TYPE_BY_METHOD[ctx.visit.request.method ?? ""]);
    return { result: { data } };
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

async function subscribe(ctx: Context, path: string): Promise<void> {
  // Inside the stream, this refusal would travel under status 200.
  ctx.tokenChecks?.forEach(requireToken);
  const call = { path, input: await readInput(ctx), batchIndex: 0 };
  return sendStream(ctx.visit, invoke(ctx, call, "subscription"));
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
 * Speaks tRPC's HTTP protocol. The Fetch objects and web streams that tRPC's adapter builds cost
 * more time than the whole of a session check, and most of an open tab's memory.
 */
export function serveTrpc(visit: Visit): Promise<void> {
  return serve(visit).catch((error: unknown) => {
    const shape = toErrorShape(error, visit);
    sendJson(visit, shape.data.httpStatus, { error: shape });
  });
}
