import { initTRPC } from "@trpc/server";
import { Refusal } from "@/contract/reasons";
import type { User } from "@/contract/users";
import type { BrowserSessionUse } from "@/core/browser-sessions/activity";
import {
  assertRecentProof,
  type BrowserSessionCheck,
  type LiveBrowserSession,
} from "@/core/browser-sessions/check";
import type { TokenCheck } from "@/core/device-tokens/check";
import type { Core } from "@/platform/core";
import {
  checkCookie,
  countAgainstRateLimit,
  readSignInBrowser,
  requireLiveSession,
  requireToken,
} from "@/server/authenticate";
import { type HttpContext, readHeader } from "@/server/http-context";
import { toErrorShape } from "./error-shape";
import { holdHeaders } from "./header-hold";
import { PING_EVERY_MS, RECONNECT_AFTER_MS } from "./stream";
import { checkEachPart, endStream, onSessionEnd, onShutdown, onTokenEnd } from "./stream-lifetime";

export type Context = {
  core: Core;
  http: HttpContext;
  /**
   * For a bearer request: the token check of each call in the batch, already counted and logged.
   */
  tokenChecks: TokenCheck[] | undefined;
  /** Set by tRPC's adapter. On the fast path only `auth.watch` streams, and it ends by itself. */
  canStream?: true;
};

/** A procedure's metadata. Only one with `tokens: true` accepts a device token. */
export type Meta = { tokens?: true };

const t = initTRPC
  .context<Context>()
  .meta<Meta>()
  .create({
    errorFormatter: ({ error, ctx }) => toErrorShape(error, ctx?.http),
    sse: {
      ping: { enabled: true, intervalMs: PING_EVERY_MS },
      client: { reconnectAfterInactivityMs: RECONNECT_AFTER_MS },
    },
    jsonl: { pingMs: PING_EVERY_MS },
  });

export const router = t.router;

/** Checks the cookie, and counts the call against its user's rate limit. */
export async function checkCaller(
  http: HttpContext,
  use?: BrowserSessionUse,
): Promise<BrowserSessionCheck | undefined> {
  const stated = readHeader(http, "x-portero-background") ? "background" : "active";
  const check = await holdHeaders(http, checkCookie(http, use ?? stated));
  if (check?.live) countAgainstRateLimit(http, check.live);
  return check;
}

/** Open to anyone. If the request has a token, it must be valid. */
export const publicProcedure = t.procedure.use(({ ctx, type, batchIndex, signal, next }) => {
  const check =
    ctx.tokenChecks && (ctx.tokenChecks[batchIndex] ?? { outcome: "token_not_allowed" as const });
  const token = check && requireToken(check);
  const tokenUser: User | undefined = token?.user;
  const result = next({ ctx: { tokenUser } });
  if (!ctx.canStream) return result;

  if (type === "mutation") void holdHeaders(ctx.http, result);
  const untilShutdown = endStream(result, signal, onShutdown(ctx.http));
  return token ? endStream(untilShutdown, signal, onTokenEnd(ctx.http, token)) : untilShutdown;
});

/** Base for the steps of a sign-in. It adds the browser's cookies and IP address to the context. */
export const signInProcedure = publicProcedure.use(async ({ ctx, next }) =>
  next({ ctx: { browser: await readSignInBrowser(ctx.http) } }),
);

/** Base for the caller's own data, by session or device token. Scope queries by `ctx.user.id`. */
export const protectedProcedure = publicProcedure
  .meta({ tokens: true })
  .use(async ({ ctx, signal, next }) => {
    if (ctx.tokenUser) return next({ ctx: { user: ctx.tokenUser } });
    const session = requireLiveSession(await checkCaller(ctx.http));
    const result = next({ ctx: { user: session.user } });
    return ctx.canStream ? endStream(result, signal, onSessionEnd(ctx.http, session)) : result;
  });

/** Base for account security. It needs a browser session, and refuses device tokens. */
export const browserProcedure = publicProcedure.use(async ({ ctx, signal, next }) => {
  const session: LiveBrowserSession = requireLiveSession(await checkCaller(ctx.http));
  const { user } = session;
  const result = next({ ctx: { session, user, actor: { user, client: ctx.http.client } } });
  return ctx.canStream ? endStream(result, signal, onSessionEnd(ctx.http, session)) : result;
});

function assertAdmin(user: User): void {
  if (user.role !== "admin") throw new Refusal("admin_required");
}

export const adminProcedure = browserProcedure.use(({ ctx, signal, next }) => {
  assertAdmin(ctx.user);
  if (!ctx.canStream) return next();
  // The role can be removed while a stream is open, so check it again before each part.
  return checkEachPart(next(), signal, async () =>
    assertAdmin(requireLiveSession(await checkCookie(ctx.http, "background")).user),
  );
});

/** Base for calls that grant or keep access. It needs a recent sign-in or re-authentication. */
export const provedProcedure = browserProcedure.use(({ ctx, next }) => {
  assertRecentProof(ctx.core, ctx.session);
  return next();
});

export const provedAdminProcedure = adminProcedure.use(({ ctx, next }) => {
  assertRecentProof(ctx.core, ctx.session);
  return next();
});
