import { z } from "zod";
import { rowIdSchema } from "@/contract/paging";
import { describeBrowserSessions, endChosenBrowserSessions } from "@/core/browser-sessions/manage";
import { singlePageOf } from "@/server/outputs";
import { browserProcedure, provedProcedure } from "@/server/trpc/procedures";
import { browserSessionOutput, endedCountOutput } from "./outputs";

export const accountSessionProcedures = {
  list: browserProcedure.output(singlePageOf(browserSessionOutput)).query(async ({ ctx }) => ({
    items: await describeBrowserSessions(ctx.core, ctx.user.id, ctx.session.id),
    nextCursor: null,
  })),
  end: provedProcedure
    .input(z.object({ sessionId: rowIdSchema }))
    .output(endedCountOutput)
    .mutation(async ({ ctx, input }) => ({
      ended: await endChosenBrowserSessions(ctx.core, ctx.actor, ctx.user.id, {
        only: input.sessionId,
      }),
    })),
  endOthers: provedProcedure.output(endedCountOutput).mutation(async ({ ctx }) => ({
    ended: await endChosenBrowserSessions(ctx.core, ctx.actor, ctx.user.id, {
      allBut: ctx.session.id,
    }),
  })),
};
