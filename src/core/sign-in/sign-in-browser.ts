import { Refusal } from "@/contract/reasons";
import type { SignInStep } from "@/contract/sign-in";
import type { SessionCookieValue } from "@/core/browser-sessions/lifecycle";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { type Tx, transaction } from "@/platform/db/transaction";

/** A browser that is signing in, with the hashes of the secrets in the cookies that it sent. */
export type SignInBrowser = {
  client: Client;
  sessionHash?: string;
  pendingHash?: string;
  /** Of the device cookie that it sent, or else of the one that it is about to get. */
  deviceHash: string;
  sentDeviceCookie: boolean;
};

/** The next step, and the cookie that goes with it if there is a new one. */
export type SignInResult = {
  step: SignInStep;
  sessionCookie?: SessionCookieValue;
  pendingSecret?: string;
};

/**
 * A transaction in which `work` can return a refusal instead of throwing it. The refusal is thrown
 * after the commit, so that the record of a failure survives.
 */
export async function transactionKeepingRefusal<Result>(
  core: Core,
  work: (tx: Tx) => Promise<Result | Refusal>,
): Promise<Result> {
  const result = await transaction(core, work);
  if (result instanceof Refusal) throw result;
  return result;
}
