import { z } from "zod";
import type { KeyEndReason, KeyScope, KeyState } from "@/contract/api-keys";
import { textOf } from "@/server/outputs";

export const apiKeyOutput = z.object({
  id: z.string(),
  name: z.string(),
  scope: textOf<KeyScope>(),
  state: textOf<KeyState>(),
  requestsPerMinute: z.number(),
  createdBy: z.string().nullable(),
  createdAt: z.date(),
  expiresAt: z.date().nullable(),
  lastUsedAt: z.date().nullable(),
  lastIp: z.string().nullable(),
  revokedAt: z.date().nullable(),
  revokeReason: textOf<KeyEndReason>().nullable(),
});

export const createdKeyOutput = z.object({ key: z.string(), apiKey: apiKeyOutput });
