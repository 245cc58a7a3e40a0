import { workSessionIdSchema } from "@/contract/work-sessions/inputs";
import { getDemoScope } from "@/core/work-sessions/demos";
import { protectedProcedure, publicProcedure } from "@/server/trpc/procedures";

/** Base for calls on the caller's work session `id`. The owner never comes from the input. */
export const ownerProcedure = protectedProcedure
  .input(workSessionIdSchema)
  .use(({ ctx, input, next }) =>
    next({ ctx: { scope: { userId: ctx.user.id, workSessionId: input.id } } }),
  );

/** For the chart, and for every change: even a small one can wait for a large one's lock. */
export const heavyOwnerProcedure = ownerProcedure.meta({ heavy: true });

/** Open to anyone, with a device token or without. */
export const anonymousProcedure = publicProcedure.meta({ tokens: true });

/** Base for queries on the public demo `id`. Never use it for a mutation. */
export const demoProcedure = anonymousProcedure
  .input(workSessionIdSchema)
  .use(async ({ ctx, input, next }) =>
    next({ ctx: { scope: await getDemoScope(ctx.core, input.id) } }),
  );
