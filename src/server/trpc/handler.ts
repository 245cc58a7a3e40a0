import type { AnyTRPCProcedure } from "@trpc/server";
import { nodeHTTPRequestHandler } from "@trpc/server/adapters/node-http";
import { MAX_BATCH_CALLS } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import type { TokenCheck } from "@/core/device-tokens/check";
import { assertJsonType, assertOwnOrigin, readBody } from "@/server/body";
import { checkBearer, readBearer } from "@/server/identify";
import { sendJson } from "@/server/respond";
import type { Visit } from "@/server/visit";
import { toErrorShape } from "./error-shape";
import type { Context, Meta } from "./procedures";
import { appRouter } from "./router";

export const TRPC_PREFIX = "/api/trpc/";

/** tRPC keeps this table flat, by dotted path, whatever its type says. */
export const PROCEDURES = new Map(
  Object.entries(appRouter._def.procedures as unknown as Record<string, AnyTRPCProcedure>),
);

/** Before tRPC sees the request, so that calls which it would reject are counted and logged too. */
function checkTokenCalls(visit: Visit, calls: string[]): Promise<TokenCheck[]> {
  return Promise.all(
    calls.slice(0, MAX_BATCH_CALLS).map((call) => {
      const meta = PROCEDURES.get(call)?._def.meta as Meta | undefined;
      return checkBearer(visit, { endpoint: TRPC_PREFIX + call, permitted: meta?.tokens === true });
    }),
  );
}

async function admit(visit: Visit, path: string): Promise<Context> {
  const { core, request, url } = visit;
  const calls = url.searchParams.get("batch") === "1" ? path.split(/,|%2c/i) : [path];
  const tokenChecks =
    readBearer(visit) === undefined ? undefined : await checkTokenCalls(visit, calls);
  if (calls.length > MAX_BATCH_CALLS) throw new Refusal("batch_too_long", { max: MAX_BATCH_CALLS });

  if (request.method === "POST") {
    if (!tokenChecks) assertOwnOrigin(visit);
    assertJsonType(visit);
    const body = (await readBody(visit)).toString();
    Object.assign(request, { body: body || (url.searchParams.has("batch") ? "{}" : undefined) });
  } else if (request.method === "GET") {
    delete request.headers["content-type"];
  } else {
    throw new Refusal("method_not_allowed");
  }
  // A streamed batch sends its headers first, and would lose a sign-in's cookie.
  delete request.headers["trpc-accept"];
  if (request.headers.accept === "application/jsonl") delete request.headers.accept;
  // tRPC builds a URL from these two, and either can be malformed.
  request.headers.host = url.host;
  request.url = url.pathname + url.search;
  return { core, visit, tokenChecks };
}

export async function serveTrpc(visit: Visit): Promise<void> {
  const path = visit.url.pathname.slice(TRPC_PREFIX.length);
  let context: Context;
  try {
    context = await admit(visit, path);
  } catch (error) {
    const shape = toErrorShape(error, visit);
    return sendJson(visit, shape.data.httpStatus, { error: shape });
  }
  await nodeHTTPRequestHandler({
    router: appRouter,
    req: visit.request,
    res: visit.response,
    path,
    createContext: () => context,
  });
}
