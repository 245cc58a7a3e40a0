import { policySchema } from "@/contract/policy";
import { changePolicy } from "@/core/policy/change-policy";
import { readPolicy } from "@/core/policy/policy";
import { provedAdminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { policyOutput } from "./outputs";

export const adminPolicyProcedures = {
  get: readScopeProcedure.output(policyOutput).query(({ ctx }) => readPolicy(ctx.core)),
  update: provedAdminProcedure
    .input(policySchema.partial())
    .output(policyOutput)
    .mutation(({ ctx, input }) => changePolicy(ctx.core, ctx.actor, input)),
};
