import { type Reason, Refusal, type RefusalDetails } from "@/contract/reasons";
import type { SignInStep } from "@/contract/sign-in";
import { assertRecentProof } from "@/core/browser-sessions/check";
import type { Enroller } from "@/core/sign-in/enrolment";
import { peek } from "@/core/sign-in/pipeline";
import type { SignInResult } from "@/core/sign-in/visitor";
import { deliverStep, requireLive } from "@/server/identify";
import type { Visit } from "@/server/visit";
import { checkCaller, signInProcedure } from "./procedures";

type AfterEnrolment =
  SignInStep | { status?: undefined; refused?: { reason: Reason; details: RefusalDetails } };

/** Adding a factor needs a sign-in that is at its set-up step, or a session with a recent proof. */
export const enrolmentProcedure = signInProcedure.use(async ({ ctx, next }) => {
  const enroller: Enroller = { visitor: ctx.visitor };
  const pending = await peek(ctx.core, ctx.visitor);
  if (pending?.step?.status !== "second_factor_setup_required") {
    enroller.session = requireLive(await checkCaller(ctx.visit));
    assertRecentProof(ctx.core, enroller.session);
  }
  return next({ ctx: { enroller } });
});

/** Empty for a signed-in user. During a sign-in: its next step, or why the limit refused it. */
export async function deliverAfterEnrolment(
  visit: Visit,
  next: SignInResult | Refusal | undefined,
): Promise<AfterEnrolment> {
  if (next instanceof Refusal) return { refused: { reason: next.reason, details: next.details } };
  return next ? deliverStep(visit, next) : {};
}
