import { z } from "zod";
import { accessLogListSchema, tokenListSchema } from "@/contract/device-tokens";
import { rowIdSchema } from "@/contract/paging";
import { idSchema } from "@/contract/users";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { revokeOneToken } from "@/core/device-tokens/lifecycle";
import { listTokens } from "@/core/device-tokens/list";
import { pageOf } from "@/server/outputs";
import {
  browserProcedure,
  readScopeProcedure,
  usersScopeProcedure,
} from "@/server/trpc/procedures";
import { accessLogEntryOutput, tokenOutput } from "./outputs";

export const accountTokenProcedures = {
  list: browserProcedure
    .input(tokenListSchema.omit({ userId: true }).prefault({}))
    .output(pageOf(tokenOutput))
    .query(({ ctx, input }) => listTokens(ctx.core, { ...input, userId: ctx.user.id })),
  revoke: browserProcedure
    .input(z.object({ tokenId: rowIdSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) =>
      revokeOneToken(ctx.core, ctx.actor, { ...input, userId: ctx.user.id }, "ended_by_user"),
    ),
};

export const adminTokenProcedures = {
  list: readScopeProcedure
    .input(tokenListSchema.prefault({}))
    .output(pageOf(tokenOutput))
    .query(({ ctx, input }) => listTokens(ctx.core, { ...input, everyone: true })),
  revoke: usersScopeProcedure
    .input(z.object({ userId: idSchema, tokenId: rowIdSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => revokeOneToken(ctx.core, ctx.actor, input, "ended_by_admin")),
};

export const adminAccessLogProcedures = {
  list: readScopeProcedure
    .input(accessLogListSchema.prefault({}))
    .output(pageOf(accessLogEntryOutput))
    .query(({ ctx, input }) => listAccessLog(ctx.core, { ...input, everyone: true })),
};
