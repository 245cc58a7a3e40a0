import { z } from "zod";
import { userChangesSchema } from "@/contract/admin-users";
import { pageSchema } from "@/contract/paging";
import { emailSchema, passwordSchema } from "@/contract/users";
import { requestEmailChange } from "@/core/account/mailed-links";
import { listOwnEvents } from "@/core/audit/list";
import { changePassword } from "@/core/sign-in/reauthenticate";
import { describeUser, listUnseenDuplicates, markDuplicatesSeen } from "@/core/users/details";
import { updateUser } from "@/core/users/edit";
import { auditEventOutput } from "@/server/audit/outputs";
import { writeSessionCookie } from "@/server/cookies";
import { pageOf, singlePageOf } from "@/server/outputs";
import { browserProcedure, provedProcedure } from "@/server/trpc/procedures";
import { listedUserOutput, userDetailsOutput } from "@/server/users/outputs";

export const accountProcedures = {
  get: browserProcedure
    .output(userDetailsOutput)
    .query(({ ctx }) => describeUser(ctx.core, ctx.user.id)),

  update: browserProcedure
    .input(userChangesSchema.pick({ name: true, givenName: true, familyName: true, locale: true }))
    .output(listedUserOutput)
    .mutation(({ ctx, input }) => updateUser(ctx.core, ctx.actor, ctx.user.id, input)),

  changeEmail: provedProcedure
    .input(z.object({ email: emailSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) =>
      requestEmailChange(ctx.core, ctx.session, input.email, ctx.http.client),
    ),

  changePassword: browserProcedure
    .input(z.object({ currentPassword: passwordSchema, newPassword: passwordSchema }))
    .output(z.void())
    .mutation(async ({ ctx: { core, session, http }, input }) => {
      await writeSessionCookie(http, await changePassword(core, session, http.client, input));
    }),

  history: browserProcedure
    .input(pageSchema.prefault({}))
    .output(pageOf(auditEventOutput))
    .query(({ ctx, input }) => listOwnEvents(ctx.core, ctx.user.id, input)),

  duplicates: {
    list: browserProcedure.output(singlePageOf(auditEventOutput)).query(async ({ ctx }) => ({
      items: await listUnseenDuplicates(ctx.core, ctx.user.id),
      nextCursor: null,
    })),
    dismiss: browserProcedure
      .output(z.void())
      .mutation(({ ctx }) => markDuplicatesSeen(ctx.core, ctx.user.id)),
  },
};
