import { assertRecentProof } from "@/core/browser-sessions/check";
import { assertMayManage, type Manager } from "@/core/manage/authority";
import { browserProcedure } from "@/server/trpc/procedures";

/**
 * Base for the managers of any group, and admins. It refuses device tokens. The core function still
 * checks that the group or user is this manager's.
 */
export const managerProcedure = browserProcedure.use(async ({ ctx, next }) => {
  await assertMayManage(ctx.core, ctx.user);
  const manager: Manager = { ...ctx.actor, sessionId: ctx.session.id };
  return next({ ctx: { manager } });
});

export const provedManagerProcedure = managerProcedure.use(({ ctx, next }) => {
  assertRecentProof(ctx.core, ctx.session);
  return next();
});
