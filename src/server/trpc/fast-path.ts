import { type AnyTRPCProcedure, TRPCError } from "@trpc/server";
import { sendJson } from "@/server/respond";
import { type ErrorShape, toErrorShape } from "./error-shape";
import type { Context } from "./procedures";
import { isStreamed } from "./streamed-result";

export type Call = {
  procedure: AnyTRPCProcedure;
  path: string;
  readInput(): unknown;
  batchIndex: number;
};

type Answer = { result: { data: unknown } } | { error: ErrorShape };

export function callProcedure(ctx: Context, call: Call, signal?: AbortSignal): Promise<unknown> {
  const { procedure, path, readInput, batchIndex } = call;
  const getRawInput = async (): Promise<unknown> => readInput();
  return procedure({ ctx, path, type: procedure._def.type, getRawInput, batchIndex, signal });
}

async function answerCall(ctx: Context, call: Call, signal: AbortSignal): Promise<Answer> {
  try {
    const data = await callProcedure(ctx, call, signal);
    if (!isStreamed(data)) return { result: { data } };
    // Plain JSON would turn each part that comes later into `{}`.
    const message = "This procedure streams its result. Call it with httpBatchStreamLink.";
    throw new TRPCError({ code: "UNSUPPORTED_MEDIA_TYPE", message });
  } catch (error) {
    return { error: toErrorShape(error, ctx.http) };
  }
}

function statusOf(answers: Answer[]): number {
  const [first = 200, ...rest] = answers.map((each) =>
    "error" in each ? each.error.data.httpStatus : 200,
  );
  return rest.every((status) => status === first) ? first : 207;
}

/** Answers queries by GET or mutations by POST in plain JSON, as tRPC's adapter would. */
export async function servePlainCalls(
  ctx: Context,
  calls: Call[],
  { isBatch }: { isBatch: boolean },
): Promise<void> {
  const { response } = ctx.http;
  const clientLeft = new AbortController();
  const abort = (): void => clientLeft.abort();
  if (response.destroyed) abort();
  response.on("close", abort);
  const answers = await Promise.all(calls.map((call) => answerCall(ctx, call, clientLeft.signal)));
  response.off("close", abort);
  sendJson(ctx.http, statusOf(answers), isBatch ? answers : answers[0]);
}
