import { z } from "zod";
import { keyIdSchema, newApiKeySchema } from "@/contract/api-keys";
import { pageSchema } from "@/contract/paging";
import { createApiKey, listApiKeys, revokeApiKey } from "@/core/api-keys/keys";
import { pageOf } from "@/server/outputs";
import { adminProcedure, provedAdminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { apiKeyOutput, createdKeyOutput } from "./outputs";

export const adminKeysProcedures = {
  list: readScopeProcedure
    .input(pageSchema.prefault({}))
    .output(pageOf(apiKeyOutput))
    .query(({ ctx, input }) => listApiKeys(ctx.core, input)),

  create: provedAdminProcedure
    .input(newApiKeySchema)
    .output(createdKeyOutput)
    .mutation(({ ctx, input }) => createApiKey(ctx.core, ctx.actor, input)),

  revoke: adminProcedure
    .input(keyIdSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => revokeApiKey(ctx.core, ctx.actor, input.keyId)),
};
