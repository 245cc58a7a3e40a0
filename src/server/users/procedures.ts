import { z } from "zod";
import {
  selectionSchema,
  userChangesSchema,
  userIdSchema,
  userIdsSchema,
  userListSchema,
} from "@/contract/admin-users";
import { rowIdSchema } from "@/contract/paging";
import { endDateSchema, newUserSchema } from "@/contract/users";
import { assertRecentProof } from "@/core/browser-sessions/check";
import { describeBrowserSessions, endChosenBrowserSessions } from "@/core/browser-sessions/manage";
import { readOwnership, withOwnership } from "@/core/scim/ownership";
import {
  clearFactors,
  clearUserDelay,
  requirePasswordChange,
  revokeUsersAccess,
  setUsersActive,
} from "@/core/users/access";
import { createUser } from "@/core/users/create";
import { describeUser } from "@/core/users/details";
import { deleteUser, updateUser } from "@/core/users/edit";
import { setEndDate } from "@/core/users/end-dates";
import { resendInvitation, withdrawInvitation } from "@/core/users/invitations";
import { listUsers } from "@/core/users/list";
import { resetPassword } from "@/core/users/passwords";
import { browserSessionOutput, endedCountOutput } from "@/server/browser-sessions/outputs";
import { singlePageOf } from "@/server/outputs";
import { OWNERSHIP_SHAPE } from "@/server/scim/outputs";
import {
  provedUsersScopeProcedure,
  readScopeProcedure,
  usersScopeProcedure,
} from "@/server/trpc/procedures";
import {
  createdUserOutput,
  invitationOutput,
  listedUserOutput,
  temporaryPasswordOutput,
  userDetailsOutput,
  userPageOutput,
} from "./outputs";

const onboardingSchema = z.enum(["temporary_password", "mail_password", "invite"]);

// Calls that take access away need no recent proof: in an emergency it must be one click.
export const adminUsersProcedures = {
  list: readScopeProcedure
    .input(userListSchema.prefault({}))
    .output(userPageOutput)
    .query(async ({ ctx, input }) => {
      const page = await listUsers(ctx.core, input);
      return { ...page, items: await withOwnership(ctx.core, "users", page.items) };
    }),

  get: readScopeProcedure
    .input(userIdSchema)
    .output(userDetailsOutput.extend(OWNERSHIP_SHAPE))
    .query(async ({ ctx, input }) => ({
      ...(await describeUser(ctx.core, input.userId)),
      directory: await readOwnership(ctx.core, "users", input.userId),
    })),

  create: provedUsersScopeProcedure
    .input(newUserSchema.extend({ onboarding: onboardingSchema.optional() }))
    .output(createdUserOutput)
    .mutation(({ ctx, input }) => createUser(ctx.core, ctx.actor, input, input.onboarding)),

  update: provedUsersScopeProcedure
    .input(userChangesSchema.extend(userIdSchema.shape))
    .output(listedUserOutput)
    .mutation(({ ctx, input: { userId, ...changes } }) =>
      updateUser(ctx.core, ctx.actor, userId, changes),
    ),

  delete: provedUsersScopeProcedure
    .input(userIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => deleteUser(ctx.core, ctx.actor, input.userId)),

  resetPassword: provedUsersScopeProcedure
    .input(
      userIdSchema.extend({ mail: z.boolean().optional(), clearFactors: z.boolean().optional() }),
    )
    .output(temporaryPasswordOutput)
    .mutation(({ ctx, input }) => resetPassword(ctx.core, ctx.actor, input.userId, input)),

  setActive: usersScopeProcedure
    .input(userIdSchema.extend({ active: z.boolean() }))
    .output(z.void())
    .mutation(({ ctx, input }) => {
      if (input.active && ctx.session) assertRecentProof(ctx.core, ctx.session);
      return setUsersActive(ctx.core, ctx.actor, [input.userId], input.active);
    }),

  setManyActive: usersScopeProcedure
    .input(z.object({ userIds: userIdsSchema, active: z.boolean() }))
    .output(z.void())
    .mutation(({ ctx, input }) => {
      if (input.active && ctx.session) assertRecentProof(ctx.core, ctx.session);
      return setUsersActive(ctx.core, ctx.actor, input.userIds, input.active);
    }),

  setEndDate: provedUsersScopeProcedure
    .input(z.object({ userIds: userIdsSchema, endsAt: endDateSchema.nullable() }))
    .output(z.void())
    .mutation(({ ctx, input }) => setEndDate(ctx.core, ctx.actor, input.userIds, input.endsAt)),

  listSessions: readScopeProcedure
    .input(userIdSchema)
    .output(singlePageOf(browserSessionOutput))
    .query(async ({ ctx, input }) => ({
      items: await describeBrowserSessions(ctx.core, input.userId, ctx.session?.id),
      nextCursor: null,
    })),

  endSession: usersScopeProcedure
    .input(userIdSchema.extend({ sessionId: rowIdSchema }))
    .output(endedCountOutput)
    .mutation(async ({ ctx, input }) => ({
      ended: await endChosenBrowserSessions(ctx.core, ctx.actor, input.userId, {
        only: input.sessionId,
      }),
    })),

  endAllSessions: usersScopeProcedure
    .input(z.object({ of: selectionSchema, tokensToo: z.boolean().default(false) }))
    .output(endedCountOutput)
    .mutation(async ({ ctx, input }) => ({
      ended: await revokeUsersAccess(ctx.core, ctx.actor, input.of, input),
    })),

  requirePasswordChange: provedUsersScopeProcedure
    .input(z.object({ of: selectionSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => requirePasswordChange(ctx.core, ctx.actor, input.of)),

  clearFactors: provedUsersScopeProcedure
    .input(userIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => clearFactors(ctx.core, ctx.actor, input.userId)),

  clearDelay: provedUsersScopeProcedure
    .input(userIdSchema.extend({ delay: z.enum(["password", "second_factor"]) }))
    .output(z.void())
    .mutation(({ ctx, input }) => clearUserDelay(ctx.core, ctx.actor, input.userId, input.delay)),

  resendInvitation: provedUsersScopeProcedure
    .input(userIdSchema)
    .output(invitationOutput)
    .mutation(({ ctx, input }) => resendInvitation(ctx.core, ctx.actor, input.userId)),

  withdrawInvitation: usersScopeProcedure
    .input(userIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => withdrawInvitation(ctx.core, ctx.actor, input.userId)),
};
