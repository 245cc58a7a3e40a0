import { z } from "zod";
import type { AccessOutcome } from "@/contract/device-tokens";
import type { TokenEndReason } from "@/contract/reasons";
import { textOf } from "@/server/outputs";

export const tokenOutput = z.object({
  id: z.number(),
  userId: z.string(),
  email: z.string().nullable(),
  username: z.string().nullable(),
  deviceId: z.string(),
  deviceName: z.string().nullable(),
  deviceOs: z.string().nullable(),
  appVersion: z.string().nullable(),
  createdAt: z.date(),
  expiresAt: z.date(),
  lastUsedAt: z.date(),
  lastAddress: z.string(),
  requestCount: z.number(),
  revokedAt: z.date().nullable(),
  revokeReason: textOf<TokenEndReason>().nullable(),
});

export const accessLogEntryOutput = z.object({
  id: z.number(),
  at: z.date(),
  userId: z.string().nullable(),
  email: z.string().nullable(),
  username: z.string().nullable(),
  tokenId: z.number().nullable(),
  deviceId: z.string().nullable(),
  deviceName: z.string().nullable(),
  address: z.string(),
  method: z.string(),
  endpoint: z.string(),
  outcome: textOf<AccessOutcome>(),
  count: z.number(),
});
