import { z } from "zod";
import { codeSchema } from "@/contract/users";
import { beginTotpEnrolment, confirmTotpEnrolment } from "@/core/sign-in/enrolment";
import { deliverAfterEnrolment, enrolmentProcedure } from "@/server/trpc/enrolment";
import { router } from "@/server/trpc/procedures";

export const totpRouter = router({
  begin: enrolmentProcedure.mutation(({ ctx }) => beginTotpEnrolment(ctx.core, ctx.enroller)),

  confirm: enrolmentProcedure
    .input(z.object({ code: codeSchema }))
    .mutation(async ({ ctx, input }) => {
      const { recoveryCodes, next } = await confirmTotpEnrolment(
        ctx.core,
        ctx.enroller,
        input.code,
      );
      return { recoveryCodes, ...(await deliverAfterEnrolment(ctx.visit, next)) };
    }),
});
