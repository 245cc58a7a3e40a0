import { z } from "zod";
import { appIdSchema } from "@/contract/apps";
import { pageSchema } from "@/contract/paging";
import { listLogouts, retryLogoutsNow } from "@/core/logouts/history";
import { listAppReach } from "@/core/logouts/reach";
import { pageOf, singlePageOf } from "@/server/outputs";
import { adminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { appReachOutput, logoutOutput } from "./outputs";

export const adminLogoutsProcedures = {
  reach: readScopeProcedure
    .output(singlePageOf(appReachOutput))
    .query(async ({ ctx }) => ({ items: await listAppReach(ctx.core), nextCursor: null })),

  list: readScopeProcedure
    .input(pageSchema.extend(appIdSchema.shape))
    .output(pageOf(logoutOutput))
    .query(({ ctx, input }) => listLogouts(ctx.core, input.appId, input)),

  retryNow: adminProcedure
    .input(appIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => retryLogoutsNow(ctx.core, input.appId)),
};
