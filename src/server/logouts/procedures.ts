import { z } from "zod";
import { appIdSchema } from "@/contract/apps";
import { pageSchema } from "@/contract/paging";
import { listLogouts, retryLogoutsNow } from "@/core/logouts/history";
import { listAppReach } from "@/core/logouts/reach";
import { pageOf, singlePageOf } from "@/server/outputs";
import { adminProcedure } from "@/server/trpc/procedures";
import { appReachOutput, logoutOutput } from "./outputs";

export const adminLogoutsProcedures = {
  reach: adminProcedure
    .output(singlePageOf(appReachOutput))
    .query(async ({ ctx }) => ({ items: await listAppReach(ctx.core), nextCursor: null })),

  list: adminProcedure
    .input(pageSchema.extend(appIdSchema.shape))
    .output(pageOf(logoutOutput))
    .query(({ ctx, input }) => listLogouts(ctx.core, input.appId, input)),

  retryNow: adminProcedure
    .input(appIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => retryLogoutsNow(ctx.core, input.appId)),
};
