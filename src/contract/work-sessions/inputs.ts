import { z } from "zod";
import { pageSchema, searchSchema } from "@/contract/paging";
import { RULES } from "@/contract/problems";
import { idSchema, lineSchema, localeSchema } from "@/contract/users";
import { isTimeZone } from "../time-zones";
import {
  AUTHOR_ROLES,
  CONTROL_MODES,
  MAX_LABEL_LENGTH,
  MAX_PURPOSE_LENGTH,
  MAX_READINGS_PER_CALL,
  MAX_TEXT_LENGTH,
  PLANT_PROFILES,
} from "./model";

// The largest size of a value: beyond any measurement, yet a chart's arithmetic cannot overflow.
const MAX_MAGNITUDE = 1e100;
const END_OF_TIME_MS = Date.UTC(2200, 0);

function textSchema(maxLength: number): z.ZodString {
  return z
    .string()
    .trim()
    .max(maxLength)
    .regex(/^\P{Cs}*$/u, RULES.invalid_unicode);
}

const labelSchema = lineSchema(MAX_LABEL_LENGTH);
const valueSchema = z.number().min(-MAX_MAGNITUDE).max(MAX_MAGNITUDE);
const timeSchema = z.iso
  .datetime({ offset: true })
  .transform((text) => new Date(text))
  .refine((at) => at.getTime() >= 0 && at.getTime() < END_OF_TIME_MS, RULES.time_out_of_range);

const settingsSchema = z.object({
  purpose: textSchema(MAX_PURPOSE_LENGTH).min(1, "must not be empty"),
  limits: textSchema(MAX_TEXT_LENGTH),
  ethics: textSchema(MAX_TEXT_LENGTH),
  plantProfile: z.enum(PLANT_PROFILES),
  controlMode: z.enum(CONTROL_MODES),
});

export const newWorkSessionSchema = settingsSchema.partial({ controlMode: true });
export type NewWorkSession = z.infer<typeof newWorkSessionSchema>;

export const settingsChangeSchema = settingsSchema.partial();

export const workSessionListSchema = pageSchema.extend({ search: searchSchema });
export type WorkSessionListRequest = z.infer<typeof workSessionListSchema>;

export const newMessageSchema = z.object({
  role: z.enum(AUTHOR_ROLES).default("user"),
  text: textSchema(MAX_TEXT_LENGTH).min(1, "must not be empty"),
  at: timeSchema.optional(),
});
export type NewMessage = z.infer<typeof newMessageSchema>;

export const newMarkerSchema = z.object({ label: labelSchema, at: timeSchema.optional() });
export type NewMarker = z.infer<typeof newMarkerSchema>;

export const metricNameSchema = z.object({ name: labelSchema });

const newReadingSchema = metricNameSchema.extend({ value: valueSchema, at: timeSchema.optional() });
export type NewReading = z.infer<typeof newReadingSchema>;

export const readingBatchSchema = z.object({
  readings: z.array(newReadingSchema).min(1).max(MAX_READINGS_PER_CALL),
});

export const boundsSchema = metricNameSchema
  .extend({ lower: valueSchema.nullable(), upper: valueSchema.nullable() })
  .refine(({ lower, upper }) => lower === null || upper === null || lower <= upper, {
    path: ["lower"],
    error: RULES.above_upper_bound,
  });

export const alertListSchema = pageSchema.extend({ openOnly: z.boolean().optional() });
export type AlertListRequest = z.infer<typeof alertListSchema>;

export const chartRangeSchema = z
  .object({ from: timeSchema.optional(), to: timeSchema.optional() })
  .refine(({ from, to }) => !from || !to || from <= to, {
    path: ["from"],
    error: RULES.after_range_end,
  });
export type ChartRange = z.infer<typeof chartRangeSchema>;

export const reportOptionsSchema = z.object({
  locale: localeSchema.default("en"),
  timeZone: z.string().max(64).refine(isTimeZone, RULES.invalid_time_zone).default("UTC"),
});
export type ReportOptions = z.infer<typeof reportOptionsSchema>;

export const workSessionIdSchema = z.object({ id: idSchema });
