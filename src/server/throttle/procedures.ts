import { z } from "zod";
import { RULES } from "@/contract/problems";
import { clearNetworkDelay, listNetworkDelays } from "@/core/sign-in/network-delays";
import { networkOf, normaliseIp } from "@/platform/client";
import { provedAdminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { networkDelayOutput } from "./outputs";

/** A network as it is listed, or any IP address in it. */
const networkSchema = z
  .string()
  .trim()
  .max(64)
  .transform((text) => normaliseIp(text.replace(/\/64$/, "")) ?? "")
  .refine((ip) => ip !== "", RULES.invalid_ip)
  .transform(networkOf);

export const adminNetworkProcedures = {
  listDelayed: readScopeProcedure
    .output(z.object({ items: z.array(networkDelayOutput) }))
    .query(async ({ ctx }) => ({ items: await listNetworkDelays(ctx.core) })),

  clearDelay: provedAdminProcedure
    .input(z.object({ network: networkSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => clearNetworkDelay(ctx.core, ctx.actor, input.network)),
};
