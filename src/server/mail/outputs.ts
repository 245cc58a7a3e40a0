import { z } from "zod";
import type { MailPauseReason } from "@/contract/mail";
import { textOf } from "@/server/outputs";

const pauseOutput = z.object({
  reason: textOf<MailPauseReason>(),
  cause: z.string(),
  since: z.date(),
  retryAt: z.date(),
  waiting: z.number(),
});

export const mailStatusOutput = z.object({ pause: pauseOutput.nullable() });

export const failedMailOutput = z.object({
  id: z.number(),
  recipient: z.string(),
  template: z.string(),
  status: textOf<"queued" | "sent" | "failed">(),
  attempts: z.number(),
  lastError: z.string().nullable(),
  createdAt: z.date(),
  nextAttemptAt: z.date(),
});
