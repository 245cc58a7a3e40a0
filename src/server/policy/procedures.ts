import { policySchema } from "@/contract/policy";
import { changePolicy } from "@/core/policy/change-policy";
import { readPolicy } from "@/core/policy/policy";
import { adminProcedure, provedAdminProcedure } from "@/server/trpc/procedures";

export const adminPolicyProcedures = {
  get: adminProcedure.query(({ ctx }) => readPolicy(ctx.core)),
  update: provedAdminProcedure
    .input(policySchema.partial())
    .mutation(({ ctx, input }) => changePolicy(ctx.core, ctx.actor, input)),
};
