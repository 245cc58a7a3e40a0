import { initTRPC } from "@trpc/server";
import { Refusal } from "@/contract/reasons";
import type { User } from "@/contract/users";
import type { Use } from "@/core/browser-sessions/activity";
import {
  assertRecentProof,
  type LiveSession,
  type SessionCheck,
} from "@/core/browser-sessions/check";
import type { TokenCheck } from "@/core/device-tokens/check";
import type { Core } from "@/platform/core";
import {
  checkCookie,
  countAgainstRateLimit,
  readVisitor,
  requireLive,
  requireToken,
} from "@/server/identify";
import { header, type Visit } from "@/server/visit";
import { toErrorShape } from "./error-shape";

export type Context = {
  core: Core;
  visit: Visit;
  /** For a bearer request: the verdict on each call of the batch, already counted and logged. */
  tokenChecks: TokenCheck[] | undefined;
};

/** A device token reaches a procedure only if it says so. */
export type Meta = { tokens?: true };

const t = initTRPC
  .context<Context>()
  .meta<Meta>()
  .create({
    errorFormatter: ({ error, ctx }) => toErrorShape(error, ctx?.visit),
  });

export const router = t.router;

/** Checks the cookie, and counts the call against its user's rate limit. */
export async function checkCaller(visit: Visit, use?: Use): Promise<SessionCheck | undefined> {
  const stated = header(visit, "x-portero-background") ? "background" : "active";
  const check = await checkCookie(visit, use ?? stated);
  if (check?.live) countAgainstRateLimit(visit, check.live);
  return check;
}

/** Open to anyone. A request that does bring a token must bring a good one. */
export const publicProcedure = t.procedure.use(({ ctx, batchIndex, next }) => {
  const check =
    ctx.tokenChecks && (ctx.tokenChecks[batchIndex] ?? { outcome: "token_not_allowed" as const });
  const tokenUser: User | undefined = check && requireToken(check).user;
  return next({ ctx: { tokenUser } });
});

/** A step of the sign-in pipeline. */
export const signInProcedure = publicProcedure.use(async ({ ctx, next }) =>
  next({ ctx: { visitor: await readVisitor(ctx.visit) } }),
);

/** For the caller's own data, by browser session or device token. Scope queries by `ctx.user.id`. */
export const protectedProcedure = publicProcedure
  .meta({ tokens: true })
  .use(async ({ ctx, next }) =>
    next({ ctx: { user: ctx.tokenUser ?? requireLive(await checkCaller(ctx.visit)).user } }),
  );

/** For account security, which a device token never reaches. */
export const browserProcedure = publicProcedure.use(async ({ ctx, next }) => {
  const session: LiveSession = requireLive(await checkCaller(ctx.visit));
  const { user } = session;
  return next({ ctx: { session, user, actor: { user, client: ctx.visit.client } } });
});

export const adminProcedure = browserProcedure.use(({ ctx, next }) => {
  if (ctx.user.role !== "admin") throw new Refusal("admin_required");
  return next();
});

/** For whatever grants or keeps access: the last full proof must be recent. */
export const provedProcedure = browserProcedure.use(({ ctx, next }) => {
  assertRecentProof(ctx.core, ctx.session);
  return next();
});

export const provedAdminProcedure = adminProcedure.use(({ ctx, next }) => {
  assertRecentProof(ctx.core, ctx.session);
  return next();
});
