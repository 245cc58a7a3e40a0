import { z } from "zod";
import { userIdSchema } from "@/contract/admin-users";
import { memberListSchema, newSlipsSchema, slipAudienceSchema } from "@/contract/manage";
import { rowIdSchema } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import { listManagedGroups } from "@/core/groups/managers";
import { clearMemberDelay, endMemberSession, resetMemberPassword } from "@/core/manage/actions";
import { listMemberSessions, listMembers } from "@/core/manage/members";
import { createSlips, previewSlips } from "@/core/manage/slips";
import { endedCountOutput } from "@/server/browser-sessions/outputs";
import { groupLabelOutput } from "@/server/groups/outputs";
import { singlePageOf } from "@/server/outputs";
import { temporaryPasswordOutput } from "@/server/users/outputs";
import { managerProcedure, provedManagerProcedure } from "./guards";
import { memberPageOutput, memberSessionOutput, slipPreviewOutput, slipsOutput } from "./outputs";

export const manageGroupsProcedures = {
  list: managerProcedure.output(singlePageOf(groupLabelOutput)).query(async ({ ctx }) => ({
    items: await listManagedGroups(ctx.core, ctx.user.id),
    nextCursor: null,
  })),
};

export const manageUsersProcedures = {
  list: managerProcedure
    .input(memberListSchema)
    .output(memberPageOutput)
    .query(({ ctx, input }) => listMembers(ctx.core, ctx.manager, input)),

  listSessions: managerProcedure
    .input(userIdSchema)
    .output(singlePageOf(memberSessionOutput))
    .query(async ({ ctx, input }) => ({
      items: await listMemberSessions(ctx.core, ctx.manager, input.userId),
      nextCursor: null,
    })),

  endSession: managerProcedure
    .input(userIdSchema.extend({ sessionId: rowIdSchema }))
    .output(endedCountOutput)
    .mutation(async ({ ctx, input }) => ({
      ended: await endMemberSession(ctx.core, ctx.manager, input),
    })),

  resetPassword: provedManagerProcedure
    .input(userIdSchema)
    .output(temporaryPasswordOutput)
    .mutation(({ ctx, input }) => resetMemberPassword(ctx.core, ctx.manager, input.userId)),

  clearDelay: provedManagerProcedure
    .input(userIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => clearMemberDelay(ctx.core, ctx.manager, input.userId)),
};

export const manageSlipsProcedures = {
  /** It changes nothing. It is a mutation because a selection's ids do not fit in a URL. */
  preview: managerProcedure
    .meta({ heavy: true })
    .input(slipAudienceSchema)
    .output(slipPreviewOutput)
    .mutation(({ ctx, input }) => previewSlips(ctx.core, ctx.manager, input)),

  create: provedManagerProcedure
    .meta({ heavy: true })
    .input(newSlipsSchema)
    .output(slipsOutput)
    .mutation(async ({ ctx: { core, http, manager }, input }) => {
      function assertStillWanted(): void {
        if (http.response.destroyed || http.closing.aborted) throw new Refusal("server_busy");
      }
      const made = await createSlips(core, manager, input.userIds, assertStillWanted);
      return { ...made, url: core.config.appUrl };
    }),
};
