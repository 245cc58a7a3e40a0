import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import { RULES } from "@/contract/problems";
import { findDiskWarning } from "@/core/health/disk-warning";
import { hideChecklist, readChecklist } from "@/core/overview/checklist";
import { countActivity, countOnline, listOnline } from "@/core/overview/overview";
import { pageOf } from "@/server/outputs";
import { adminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import {
  activityPeriodOutput,
  checklistOutput,
  diskWarningOutput,
  onlineCountOutput,
  onlineSessionOutput,
} from "./outputs";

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
  countOnline: readScopeProcedure
    .output(onlineCountOutput)
    .query(({ ctx }) => countOnline(ctx.core)),

  diskWarning: readScopeProcedure
    .output(diskWarningOutput.nullable())
    .query(({ ctx }) => findDiskWarning(ctx.core)),

  checklist: readScopeProcedure
    .output(checklistOutput.nullable())
    .query(({ ctx }) => readChecklist(ctx.core)),

  hideChecklist: adminProcedure.output(z.void()).mutation(({ ctx }) => hideChecklist(ctx.core)),

  listOnline: readScopeProcedure
    .input(pageSchema.prefault({}))
    .output(pageOf(onlineSessionOutput))
    .query(({ ctx, input }) => listOnline(ctx.core, input)),

  activity: readScopeProcedure
    .input(z.object({ edges: edgesSchema }))
    .output(z.array(activityPeriodOutput))
    .query(({ ctx, input }) => countActivity(ctx.core, input.edges)),
};
