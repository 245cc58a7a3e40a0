import { Refusal } from "@/contract/reasons";
import { assertRecentProof } from "@/core/browser-sessions/check";
import type { Enroller } from "@/core/sign-in/enrolment";
import { readSignInState } from "@/core/sign-in/pipeline";
import type { SignInResult } from "@/core/sign-in/sign-in-browser";
import { requireLiveSession, sendSignInStep } from "@/server/authenticate";
import type { HttpContext } from "@/server/http-context";
import { checkCaller, signInProcedure } from "@/server/trpc/procedures";
import type { AfterEnrolment } from "./outputs";

/** Base for adding a factor. It needs a sign-in at its set-up step, or a recent proof. */
export const enrolmentProcedure = signInProcedure.use(async ({ ctx, next }) => {
  const enroller: Enroller = { browser: ctx.browser };
  const pending = await readSignInState(ctx.core, ctx.browser);
  if (pending?.step?.status !== "second_factor_setup_required") {
    enroller.session = requireLiveSession(await checkCaller(ctx.http));
    assertRecentProof(ctx.core, enroller.session);
  }
  return next({ ctx: { enroller } });
});

/**
 * Continues the sign-in during which a factor was added: returns its next step, or why the session
 * limit refused it. Empty for a user who was already signed in.
 */
export async function continueAfterEnrolment(
  http: HttpContext,
  next: SignInResult | Refusal | undefined,
): Promise<AfterEnrolment> {
  if (next instanceof Refusal) return { refused: { reason: next.reason, details: next.details } };
  return next ? sendSignInStep(http, next) : {};
}
