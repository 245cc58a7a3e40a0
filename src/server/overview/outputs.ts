import { z } from "zod";
import { browserLabelOutput } from "@/server/outputs";

export const onlineCountOutput = z.object({ users: z.number(), sessions: z.number() });

export const diskWarningOutput = z.object({ freeMegabytes: z.number() });

export const onlineSessionOutput = browserLabelOutput.extend({
  id: z.number(),
  userId: z.string(),
  name: z.string(),
  email: z.string().nullable(),
  username: z.string().nullable(),
  address: z.string(),
  createdAt: z.date(),
  lastActiveAt: z.date(),
});

export const activityPeriodOutput = z.object({
  from: z.date(),
  to: z.date(),
  signIns: z.number(),
  failures: z.number(),
  takeovers: z.number(),
});

export const checklistOutput = z.object({
  mail: z.boolean(),
  people: z.boolean(),
  app: z.boolean(),
  backup: z.boolean(),
});
