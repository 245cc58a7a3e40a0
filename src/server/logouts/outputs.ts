import { z } from "zod";
import type { LogoutReason, Reach } from "@/contract/logouts";
import { textOf } from "@/server/outputs";

export const appReachOutput = z.object({
  appId: z.string(),
  reach: textOf<Reach>(),
  isProxyMissing: z.boolean(),
  logouts: z.object({ waiting: z.number(), error: z.string().nullable() }).nullable(),
});

export const logoutOutput = z.object({
  id: z.number(),
  user: z.object({ id: z.string(), name: z.string() }).nullable(),
  reason: textOf<LogoutReason>(),
  status: textOf<"queued" | "sent" | "failed">(),
  attempts: z.number(),
  lastError: z.string().nullable(),
  createdAt: z.date(),
  finishedAt: z.date().nullable(),
});
