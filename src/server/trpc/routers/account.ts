import { z } from "zod";
import { tokenListSchema } from "@/contract/device-tokens";
import { pageSchema, rowIdSchema } from "@/contract/paging";
import { emailSchema, localeSchema, nameSchema, passwordSchema } from "@/contract/users";
import { describeUser, listUnseenDuplicates, markDuplicatesSeen } from "@/core/accounts/details";
import { updateUser } from "@/core/accounts/edit";
import { requestEmailChange } from "@/core/accounts/mailed-links";
import { listOwnEvents } from "@/core/audit/list";
import { describeSessions, endChosenSessions } from "@/core/browser-sessions/manage";
import { revokeOneToken } from "@/core/device-tokens/lifecycle";
import { listTokens } from "@/core/device-tokens/list";
import { changePassword } from "@/core/sign-in/reauthenticate";
import { writeSessionCookie } from "@/server/cookies";
import { browserProcedure, provedProcedure, router } from "@/server/trpc/procedures";
import { ownMethodProcedures } from "./account-methods";

export const accountRouter = router({
  get: browserProcedure.query(({ ctx }) => describeUser(ctx.core, ctx.user.id)),

  update: browserProcedure
    .input(z.object({ name: nameSchema.optional(), locale: localeSchema.optional() }))
    .mutation(({ ctx, input }) => updateUser(ctx.core, ctx.actor, ctx.user.id, input)),

  changeEmail: provedProcedure
    .input(z.object({ email: emailSchema }))
    .mutation(({ ctx, input }) =>
      requestEmailChange(ctx.core, ctx.session, input.email, ctx.visit.client),
    ),

  changePassword: browserProcedure
    .input(z.object({ currentPassword: passwordSchema, newPassword: passwordSchema }))
    .mutation(async ({ ctx: { core, session, visit }, input }) => {
      await writeSessionCookie(visit, await changePassword(core, session, visit.client, input));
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

  sessions: {
    list: browserProcedure.query(async ({ ctx }) => ({
      items: await describeSessions(ctx.core, ctx.user.id, ctx.session.id),
      nextCursor: null,
    })),
    end: provedProcedure
      .input(z.object({ sessionId: rowIdSchema }))
      .mutation(async ({ ctx, input }) => ({
        ended: await endChosenSessions(ctx.core, ctx.actor, ctx.user.id, { only: input.sessionId }),
      })),
    endOthers: provedProcedure.mutation(async ({ ctx }) => ({
      ended: await endChosenSessions(ctx.core, ctx.actor, ctx.user.id, { allBut: ctx.session.id }),
    })),
  },

  tokens: {
    list: browserProcedure
      .input(tokenListSchema.omit({ userId: true }).prefault({}))
      .query(({ ctx, input }) => listTokens(ctx.core, { ...input, userId: ctx.user.id })),
    revoke: browserProcedure
      .input(z.object({ tokenId: rowIdSchema }))
      .mutation(({ ctx, input }) =>
        revokeOneToken(ctx.core, ctx.actor, { ...input, userId: ctx.user.id }, "ended_by_user"),
      ),
  },

  ...ownMethodProcedures,
});
