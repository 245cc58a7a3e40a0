import { z } from "zod";
import { auditEventOutput } from "@/server/audit/outputs";
import { accessLogEntryOutput, tokenOutput } from "@/server/device-tokens/outputs";
import { passkeyOutput } from "@/server/factors/outputs";
import { identityOutput } from "@/server/identity-provider/outputs";
import { streamOf } from "@/server/outputs";
import { userDetailsOutput } from "@/server/users/outputs";

const factorsOutput = z.object({
  authenticatorApps: z.array(z.object({ createdAt: z.date() })),
  passkeys: z.array(passkeyOutput.omit({ id: true })),
  identities: z.array(
    identityOutput.omit({ id: true, usable: true }).extend({ subject: z.string() }),
  ),
});

const storedSessionOutput = z.object({
  id: z.number(),
  method: z.string(),
  address: z.string(),
  userAgent: z.string(),
  createdAt: z.date(),
  lastActiveAt: z.date(),
  endedAt: z.date().nullable(),
  endReason: z.string().nullable(),
});

/** The account's part of "Download my data". */
export const accountDataOutput = z.object({
  profile: userDetailsOutput,
  factors: factorsOutput,
  browserSessions: z.array(storedSessionOutput),
  knownNetworks: z.array(z.object({ network: z.string(), lastSeenAt: z.date() })),
  devices: streamOf(tokenOutput),
  deviceRequests: streamOf(accessLogEntryOutput),
  history: streamOf(auditEventOutput),
});
