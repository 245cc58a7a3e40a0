import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import { emailSchema, localeSchema, nameSchema, passwordSchema } from "@/contract/users";
import { requestEmailChange } from "@/core/account/mailed-links";
import { listOwnEvents } from "@/core/audit/list";
import { changePassword } from "@/core/sign-in/reauthenticate";
import { describeUser, listUnseenDuplicates, markDuplicatesSeen } from "@/core/users/details";
import { updateUser } from "@/core/users/edit";
import { writeSessionCookie } from "@/server/cookies";
import { browserProcedure, provedProcedure } from "@/server/trpc/procedures";

export const accountProcedures = {
  get: browserProcedure.query(({ ctx }) => describeUser(ctx.core, ctx.user.id)),

  update: browserProcedure
    .input(z.object({ name: nameSchema.optional(), locale: localeSchema.optional() }))
    .mutation(({ ctx, input }) => updateUser(ctx.core, ctx.actor, ctx.user.id, input)),

  changeEmail: provedProcedure
    .input(z.object({ email: emailSchema }))
    .mutation(({ ctx, input }) =>
      requestEmailChange(ctx.core, ctx.session, input.email, ctx.http.client),
    ),

  changePassword: browserProcedure
    .input(z.object({ currentPassword: passwordSchema, newPassword: passwordSchema }))
    .mutation(async ({ ctx: { core, session, http }, input }) => {
      await writeSessionCookie(http, await changePassword(core, session, http.client, input));
    }),

  history: browserProcedure
    .input(pageSchema.prefault({}))
    .query(({ ctx, input }) => listOwnEvents(ctx.core, ctx.user.id, input)),

  duplicates: {
    list: browserProcedure.query(async ({ ctx }) => ({
      items: await listUnseenDuplicates(ctx.core, ctx.user.id),
      nextCursor: null,
    })),
    dismiss: browserProcedure.mutation(({ ctx }) => markDuplicatesSeen(ctx.core, ctx.user.id)),
  },
};
