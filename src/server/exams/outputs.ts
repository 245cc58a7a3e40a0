import { z } from "zod";
import type { AuditKind } from "@/contract/audit-kinds";
import type { BlockCause, ExamState, SeatStatus } from "@/contract/exams";
import type { ReportItem } from "@/core/exams/report";
import { browserLabelOutput, streamOf, textOf } from "@/server/outputs";

const appsOutput = z.array(z.object({ id: z.string(), name: z.string() }));

export const listedExamOutput = z.object({
  id: z.string(),
  groupId: z.string().nullable(),
  groupName: z.string().nullable(),
  name: z.string(),
  state: textOf<ExamState>(),
  startsAt: z.date(),
  endsAt: z.date(),
  closesAt: z.date(),
  networks: z.array(z.string()),
  appIds: z.array(z.string()),
});

export const examOutput = listedExamOutput.extend({ apps: appsOutput });

export const choicesOutput = z.object({ apps: appsOutput, network: z.string() });

export const changedOutput = z.object({ changed: z.number() });

const pupilOutput = z.object({
  userId: z.string(),
  name: z.string(),
  email: z.string().nullable(),
  username: z.string().nullable(),
  extraMinutes: z.number(),
});

const placeOutput = browserLabelOutput.extend({ address: z.string() });

export const boardOutput = z.object({
  exam: examOutput,
  now: z.date(),
  version: z.string(),
  items: z.array(
    pupilOutput.extend({
      status: textOf<SeatStatus>(),
      needsAttention: z.boolean(),
      endsAt: z.date(),
      disabled: z.boolean(),
      seat: placeOutput.extend({ since: z.date() }).nullable(),
      quiet: z.object({ since: z.date(), signedOut: z.boolean() }).nullable(),
      waiting: placeOutput.nullable(),
      blocked: placeOutput
        .extend({ at: z.date(), cause: textOf<BlockCause>(), count: z.number() })
        .nullable(),
      copiedAt: z.date().nullable(),
      sharesBrowserWith: z.array(z.string()),
    }),
  ),
});

const eventsOutput = z.array(
  browserLabelOutput.extend({
    at: z.date(),
    kind: textOf<AuditKind>(),
    by: z.string().nullable(),
    address: z.string().nullable(),
    cause: textOf<BlockCause>().nullable(),
    minutes: z.number().nullable(),
    otherExam: z.string().nullable(),
  }),
);

export const reportOutput = z.object({
  exam: examOutput,
  events: eventsOutput,
  items: z.array(
    pupilOutput.extend({
      attendance: textOf<ReportItem["attendance"]>(),
      firstSeatedAt: z.date().nullable(),
      endsAt: z.date().nullable(),
      blockedCount: z.number(),
      releaseCount: z.number(),
      omittedEvents: z.number(),
      sharedBrowserWith: z.array(z.string()),
      events: eventsOutput,
    }),
  ),
});

export const ownSeatsOutput = streamOf(
  z.object({
    examId: z.string(),
    name: z.string(),
    startsAt: z.date(),
    endsAt: z.date(),
    extraMinutes: z.number(),
    excused: z.boolean(),
    seatedAt: z.date().nullable(),
    address: z.string().nullable(),
    userAgent: z.string().nullable(),
  }),
);
