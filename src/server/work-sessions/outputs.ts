import { z } from "zod";
import type {
  AuthorRole,
  BoundSide,
  ControlMode,
  PlantProfile,
} from "@/contract/work-sessions/model";
import { streamOf, textOf } from "@/server/outputs";

export const workSessionOutput = z.object({
  id: z.string(),
  purpose: z.string(),
  limits: z.string(),
  ethics: z.string(),
  plantProfile: textOf<PlantProfile>(),
  controlMode: textOf<ControlMode>(),
  isDemo: z.boolean(),
  createdAt: z.date(),
  updatedAt: z.date(),
});

export const messageOutput = z.object({
  id: z.string(),
  at: z.date(),
  role: textOf<AuthorRole>(),
  text: z.string(),
});

export const markerOutput = z.object({ id: z.string(), at: z.date(), label: z.string() });

export const metricOutput = z.object({
  name: z.string(),
  lower: z.number().nullable(),
  upper: z.number().nullable(),
});

export const readingOutput = z.object({ at: z.date(), value: z.number() });

export const metricAlertOutput = z.object({
  id: z.string(),
  at: z.date(),
  metric: z.string(),
  side: textOf<BoundSide>(),
  bound: z.number(),
  value: z.number(),
  acknowledgedAt: z.date().nullable(),
});

export const recordedReadingsOutput = z.object({
  recorded: z.number(),
  alerts: z.array(metricAlertOutput),
});

const seriesOutput = metricOutput.extend({
  count: z.number(),
  points: z.array(readingOutput),
  alerts: z.array(metricAlertOutput),
});

export const chartOutput = z.object({
  from: z.date(),
  to: z.date(),
  series: z.array(seriesOutput),
  markers: z.array(markerOutput),
});

export const pdfOutput = z.object({
  filename: z.string(),
  contentType: z.literal("application/pdf"),
  base64: z.string(),
});

/** The work sessions in "Download my data". */
export const workSessionDataOutput = streamOf(
  workSessionOutput.extend({
    messages: streamOf(messageOutput),
    markers: streamOf(markerOutput),
    alerts: streamOf(metricAlertOutput),
    metrics: streamOf(metricOutput.extend({ readings: streamOf(readingOutput) })),
  }),
);
