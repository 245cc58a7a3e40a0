import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import { RULES } from "@/contract/problems";
import { findDiskWarning } from "@/core/health/disk-warning";
import { countActivity, countOnline, listOnline } from "@/core/overview/overview";
import { adminProcedure } from "@/server/trpc/procedures";

const MAX_PERIODS = 31;

const edgesSchema = z
  .array(z.iso.datetime({ offset: true }).transform((text) => new Date(text)))
  .min(2)
  .max(MAX_PERIODS + 1)
  .refine(
    (edges) => edges.slice(1).every((edge, index) => Number(edge) > Number(edges[index])),
    RULES.not_rising,
  );

export const adminOverviewProcedures = {
  countOnline: adminProcedure.query(({ ctx }) => countOnline(ctx.core)),

  diskWarning: adminProcedure.query(({ ctx }) => findDiskWarning(ctx.core)),

  listOnline: adminProcedure
    .input(pageSchema.prefault({}))
    .query(({ ctx, input }) => listOnline(ctx.core, input)),

  activity: adminProcedure
    .input(z.object({ edges: edgesSchema }))
    .query(({ ctx, input }) => countActivity(ctx.core, input.edges)),
};
