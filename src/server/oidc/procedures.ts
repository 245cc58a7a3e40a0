import { z } from "zod";
import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import { rotateSigningKey } from "@/core/oidc/key-rotation";
import { listSigningKeys } from "@/core/oidc/signing-keys";
import { singlePageOf } from "@/server/outputs";
import {
  provedAdminProcedure,
  publicProcedure,
  readScopeProcedure,
} from "@/server/trpc/procedures";
import { describeDestination } from "./destination";
import { destinationOutput, signingKeyOutput } from "./outputs";

export const authDestinationProcedures = {
  /** Lets the sign-in pages name the app that is waiting. */
  destination: publicProcedure
    .input(z.object({ next: z.string().max(MAX_RETURN_URL_LENGTH) }))
    .output(destinationOutput.nullable())
    .query(({ ctx, input }) => describeDestination(ctx.core, input.next)),
};

export const adminSigningKeyProcedures = {
  list: readScopeProcedure
    .output(singlePageOf(signingKeyOutput))
    .query(async ({ ctx }) => ({ items: await listSigningKeys(ctx.core), nextCursor: null })),

  rotate: provedAdminProcedure
    .input(z.object({ immediately: z.boolean().default(false) }).prefault({}))
    .output(singlePageOf(signingKeyOutput))
    .mutation(async ({ ctx, input }) => ({
      items: await rotateSigningKey(ctx.core, ctx.actor, input),
      nextCursor: null,
    })),
};
