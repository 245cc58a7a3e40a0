import { z } from "zod";
import type { AlertKind, AlertStatus } from "@/contract/alerts";
import { browserLabelOutput, textOf } from "@/server/outputs";
import { userOutput } from "@/server/users/outputs";

const evidenceOutput = z.object({
  count: z.number(),
  windowMinutes: z.number(),
  tokenId: z.number().optional(),
  device: z.string().optional(),
  observations: z.array(
    browserLabelOutput.extend({ at: z.string(), address: z.string(), count: z.number() }),
  ),
});

export const alertOutput = z.object({
  id: z.number(),
  kind: textOf<AlertKind>(),
  status: textOf<AlertStatus>(),
  subject: z.string(),
  userId: z.string().nullable(),
  user: userOutput.pick({ id: true, email: true, username: true, name: true }).nullable(),
  evidence: evidenceOutput,
  firstAt: z.date(),
  lastAt: z.date(),
  closedAt: z.date().nullable(),
  closedBy: z.string().nullable(),
});
