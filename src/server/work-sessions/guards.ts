import { workSessionIdSchema } from "@/contract/work-sessions/inputs";
import { getDemoScope } from "@/core/work-sessions/demos";
import { protectedProcedure, publicProcedure } from "@/server/trpc/procedures";

/** Takes the `id` of one of the caller's work sessions. The owner never comes from the input. */
export const ownerProcedure = protectedProcedure
  .input(workSessionIdSchema)
  .use(({ ctx, input, next }) =>
    next({ ctx: { scope: { userId: ctx.user.id, workSessionId: input.id } } }),
  );

/** Open to anyone, with a device token or without. */
export const anonymousProcedure = publicProcedure.meta({ tokens: true });

/** Takes the `id` of a public demo. It is for queries only. */
export const demoProcedure = anonymousProcedure
  .input(workSessionIdSchema)
  .use(async ({ ctx, input, next }) =>
    next({ ctx: { scope: await getDemoScope(ctx.core, input.id) } }),
  );
