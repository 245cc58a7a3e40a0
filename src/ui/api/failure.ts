import type { InputProblem } from "@/contract/problems";
import type { Reason, RefusalDetails } from "@/contract/reasons";

export type Failure = {
  reason?: Reason;
  details?: RefusalDetails;
  problems?: InputProblem[];
  requestId?: string;
};

/** What the server said about a failed call. It is empty when no answer of ours arrived. */
export function readFailure(error: unknown): Failure {
  return (error as { data?: Failure } | null | undefined)?.data ?? {};
}

/** The server accepted a sign-in, but the browser did not keep its cookie. */
export class CookieBlocked extends Error {}

/** The browser gave no passkey. For privacy's sake it does not say why. */
export class PasskeyUnfinished extends Error {}
