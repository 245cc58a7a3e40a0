import type { TRPCLink } from "@trpc/client";
import { observable, type Unsubscribable } from "@trpc/server/observable";
import type { Reason } from "@/contract/reasons";
import type { AppRouter } from "@/server/trpc/router";
import { readFailure } from "./failure";

/** Tries to remove the cause of a refusal, and says whether the call is worth repeating. */
type Recovery = () => Promise<boolean>;

const recoveries = new Map<Reason | undefined, Recovery>();

/** Registers the recovery for a reason, and returns the function that removes it. */
export function offerRecovery(reason: Reason, recovery: Recovery): () => void {
  recoveries.set(reason, recovery);
  return () => recoveries.delete(reason);
}

/** Runs a reason's recovery. Requests that bypass tRPC, such as an upload, call it themselves. */
export async function recoverFrom(reason: Reason | undefined): Promise<boolean> {
  return (
    (await recoveries
      .get(reason)?.()
      .catch(() => false)) ?? false
  );
}

/** Holds a refused call while its recovery runs, then repeats it: once for each reason. */
export const recoveryLink: TRPCLink<AppRouter> =
  () =>
  ({ op, next }) =>
    observable((observer) => {
      const tried = new Set<Reason | undefined>();
      let attempt: Unsubscribable | undefined;
      let abandoned = false;

      function send(): void {
        attempt = next(op).subscribe({
          next: (result) => observer.next(result),
          complete: () => observer.complete(),
          error: async (error) => {
            const { reason } = readFailure(error);
            const recovered = !tried.has(reason) && (await recoverFrom(reason));
            tried.add(reason);
            if (recovered && !abandoned) send();
            else observer.error(error);
          },
        });
      }

      send();
      return () => {
        abandoned = true;
        attempt?.unsubscribe();
      };
    });
