import { z } from "zod";
import { userIdsSchema } from "./admin-users";
import { pageSchema } from "./paging";
import { RULES } from "./problems";
import { endDateSchema, idSchema, lineSchema } from "./users";

/** From an exam's start to the end of anybody's extra time. */
export const MAX_EXAM_HOURS = 12;
export const MAX_EXAM_NAME_LENGTH = 100;
export const MAX_EXTRA_MINUTES = MAX_EXAM_HOURS * 60;
const MAX_NETWORKS = 16;
const MAX_APPS = 30;

/** Why an exam refused: another browser has the seat, or this network, app or token is not allowed. */
export type ExamRefusalCause = "seat" | "network" | "app" | "token";
export type BlockCause = Exclude<ExamRefusalCause, "app">;

export type ExamState = "scheduled" | "running" | "ended" | "cancelled";

/** `exempt` is an admin or a manager of the group. `finished` has had their time. */
export type SeatStatus =
  "blocked" | "quiet" | "not_here" | "seated" | "finished" | "excused" | "exempt";

const networkSchema = z
  .string()
  .trim()
  .refine(
    (text) => z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()]).safeParse(text).success,
    RULES.invalid_network,
  );

/** An empty list is no limit. */
const limitsShape = {
  networks: z.array(networkSchema).max(MAX_NETWORKS).optional(),
  appIds: z.array(idSchema).max(MAX_APPS).optional(),
};
export type ExamLimits = { networks?: string[]; appIds?: string[] };

export const newExamSchema = z.object({
  groupId: idSchema,
  name: lineSchema(MAX_EXAM_NAME_LENGTH),
  /** Left out or in the past, it is now. */
  startsAt: endDateSchema.optional(),
  endsAt: endDateSchema,
  ...limitsShape,
});
export type NewExam = z.infer<typeof newExamSchema>;

export const examIdSchema = z.object({ examId: idSchema });
export const examListSchema = pageSchema.extend({ groupId: idSchema.optional() });
export const examLimitsSchema = examIdSchema.extend(limitsShape);
export const extensionSchema = examIdSchema.extend({ endsAt: endDateSchema });
export const boardRequestSchema = examIdSchema.extend({
  /** The `version` of an earlier answer. If the pupils are as they were, they are left out. */
  knownVersion: z.string().max(64).optional(),
});

export const seatsSchema = examIdSchema.extend({ userIds: userIdsSchema });
export type SeatSelection = z.infer<typeof seatsSchema>;
export const excuseSchema = seatsSchema.extend({ excused: z.boolean().default(true) });
export const extraTimeSchema = seatsSchema.extend({
  minutes: z.int().min(0).max(MAX_EXTRA_MINUTES),
});
