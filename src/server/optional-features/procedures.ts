import { z } from "zod";
import { Refusal } from "@/contract/reasons";
import { listDisabledFeatures, switchFeature } from "@/core/optional-features/switches";
import { singlePageOf } from "@/server/outputs";
import { adminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { featureSwitchOutput } from "./outputs";

export const adminFeaturesProcedures = {
  list: readScopeProcedure.output(singlePageOf(featureSwitchOutput)).query(async ({ ctx }) => {
    const disabled = await listDisabledFeatures(ctx.core);
    const items = ctx.optionalFeatures.map(({ name }) => ({
      name,
      enabled: !disabled.includes(name),
    }));
    return { items, nextCursor: null };
  }),

  update: adminProcedure
    .input(z.object({ name: z.string().max(64), enabled: z.boolean() }))
    .output(featureSwitchOutput)
    .mutation(async ({ ctx, input }) => {
      if (!ctx.optionalFeatures.some(({ name }) => name === input.name))
        throw new Refusal("not_found");
      await switchFeature(ctx.core, ctx.actor, input.name, input.enabled);
      return input;
    }),
};
