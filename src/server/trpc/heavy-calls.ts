import { Refusal } from "@/contract/reasons";
import { queueHeavyWork } from "@/platform/heavy-queue";
import type { HttpContext } from "@/server/http-context";

type Call = { ctx: { http: HttpContext; inputBytes: number }; type: string };

/**
 * Runs the rest of a call, with the validation of its input and output, in the caller's queue.
 * After a wait, `run` must check the caller again, whose access may have been revoked meanwhile.
 */
export function queueCall<Result>(
  { ctx: { http, inputBytes }, type }: Call,
  userId: string,
  run: (waited: boolean) => Promise<Result>,
): Promise<Result> {
  return queueHeavyWork(http.core, { userId, inputBytes }, (waited) => {
    // A mutation runs even so, because its sender may count on it.
    const isUnwanted = type !== "mutation" && http.response.destroyed;
    if (waited && (isUnwanted || http.closing.aborted)) throw new Refusal("server_busy");
    return run(waited);
  });
}
