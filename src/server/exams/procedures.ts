import { z } from "zod";
import {
  boardRequestSchema,
  examIdSchema,
  examLimitsSchema,
  examListSchema,
  excuseSchema,
  extensionSchema,
  extraTimeSchema,
  newExamSchema,
  seatsSchema,
} from "@/contract/exams";
import { idSchema } from "@/contract/users";
import { readBoard } from "@/core/exams/board";
import { listExams } from "@/core/exams/records";
import { readReport } from "@/core/exams/report";
import {
  changeExamLimits,
  createExam,
  endExam,
  extendExam,
  listAppChoices,
} from "@/core/exams/schedule";
import { dismissNotices, releaseSeats, setExcused, setExtraTime } from "@/core/exams/seats";
import { sha256 } from "@/platform/crypto";
import { roomNetworkOf } from "@/platform/networks";
import { managerProcedure } from "@/server/manage/guards";
import { pageOf } from "@/server/outputs";
import {
  boardOutput,
  changedOutput,
  choicesOutput,
  examOutput,
  listedExamOutput,
  reportOutput,
} from "./outputs";

// None needs a recent proof: a teacher who types a password in front of a class gives it away.
export const manageExamsProcedures = {
  list: managerProcedure
    .input(examListSchema.prefault({}))
    .output(pageOf(listedExamOutput))
    .query(({ ctx, input }) => listExams(ctx.core, ctx.manager, input)),

  /** What the form offers: the group's apps, and the caller's own network. */
  choices: managerProcedure
    .input(z.object({ groupId: idSchema }))
    .output(choicesOutput)
    .query(async ({ ctx: { core, manager }, input }) => ({
      apps: await listAppChoices(core, manager, input.groupId),
      network: roomNetworkOf(manager.client.ip),
    })),

  create: managerProcedure
    .input(newExamSchema)
    .output(examOutput)
    .mutation(({ ctx, input }) => createExam(ctx.core, ctx.manager, input)),

  setLimits: managerProcedure
    .input(examLimitsSchema)
    .output(examOutput)
    .mutation(({ ctx, input }) => changeExamLimits(ctx.core, ctx.manager, input)),

  extend: managerProcedure
    .input(extensionSchema)
    .output(examOutput)
    .mutation(({ ctx, input }) => extendExam(ctx.core, ctx.manager, input)),

  end: managerProcedure
    .input(examIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => endExam(ctx.core, ctx.manager, input.examId)),

  board: managerProcedure
    .input(boardRequestSchema)
    .output(boardOutput)
    .query(async ({ ctx, input }) => {
      const { exam, items } = await readBoard(ctx.core, ctx.manager, input.examId);
      const version = sha256(JSON.stringify(items));
      const isKnown = version === input.knownVersion;
      return { exam, now: ctx.core.clock.now(), version, items: isKnown ? [] : items };
    }),

  release: managerProcedure
    .input(seatsSchema)
    .output(changedOutput)
    .mutation(async ({ ctx, input }) => ({
      changed: await releaseSeats(ctx.core, ctx.manager, input),
    })),

  dismiss: managerProcedure
    .input(seatsSchema)
    .output(changedOutput)
    .mutation(async ({ ctx, input }) => ({
      changed: await dismissNotices(ctx.core, ctx.manager, input),
    })),

  excuse: managerProcedure
    .input(excuseSchema)
    .output(changedOutput)
    .mutation(async ({ ctx, input }) => ({
      changed: await setExcused(ctx.core, ctx.manager, input),
    })),

  setExtraTime: managerProcedure
    .input(extraTimeSchema)
    .output(changedOutput)
    .mutation(async ({ ctx, input }) => ({
      changed: await setExtraTime(ctx.core, ctx.manager, input),
    })),

  report: managerProcedure
    .meta({ heavy: true })
    .input(examIdSchema)
    .output(reportOutput)
    .query(({ ctx, input }) => readReport(ctx.core, ctx.manager, input.examId)),
};
