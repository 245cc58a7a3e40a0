import { initTRPC } from "@trpc/server";
import { type KeyScope, scopeCovers } from "@/contract/api-keys";
import { Refusal } from "@/contract/reasons";
import type { User } from "@/contract/users";
import { getLiveApiKey, type LiveApiKey } from "@/core/api-keys/check";
import type { Actor } from "@/core/audit/record";
import type { BrowserSessionUse } from "@/core/browser-sessions/activity";
import {
  assertRecentProof,
  type BrowserSessionCheck,
  type LiveBrowserSession,
} from "@/core/browser-sessions/check";
import type { TokenCheck } from "@/core/device-tokens/check";
import { assertTokenIsLive } from "@/core/device-tokens/watch";
import { assertFeatureEnabled } from "@/core/optional-features/switches";
import { networkOf } from "@/platform/client";
import type { Core } from "@/platform/core";
import {
  checkCookie,
  countAgainstRateLimit,
  readBearer,
  readSignInBrowser,
  requireLiveSession,
  requireToken,
} from "@/server/authenticate";
import type { OptionalFeature } from "@/server/feature";
import { type HttpContext, readHeader } from "@/server/http-context";
import { toErrorShape } from "./error-shape";
import { holdHeaders } from "./header-hold";
import { queueCall } from "./heavy-calls";
import { PING_EVERY_MS, RECONNECT_AFTER_MS } from "./stream";
import { checkEachPart, endStream, onSessionEnd, onShutdown, onTokenEnd } from "./stream-lifetime";

export type Context = {
  core: Core;
  http: HttpContext;
  /**
   * For a bearer request: the token check of each call in the batch, already counted and logged.
   */
  tokenChecks: TokenCheck[] | undefined;
  /** For a request with an API key: the key, already checked and counted. */
  apiKey?: LiveApiKey;
  /** The size of the input. The calls of a batch share it evenly. */
  inputBytes: number;
  optionalFeatures: OptionalFeature[];
  /** Set by tRPC's adapter. On the fast path only `auth.watch` streams, and it ends by itself. */
  canStream?: true;
};

export type Meta = {
  /** The procedure accepts device tokens. */
  tokens?: true;
  /** The procedure accepts API keys that cover this scope. Without it, it accepts none. */
  keys?: Exclude<KeyScope, "scim">;
  /** It can take long, so each user's calls run one at a time, from a bounded queue. */
  heavy?: true;
};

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

/** A token must be valid, a key must have the scope, and an optional feature must be on. */
const baseProcedure = t.procedure.use(({ ctx, type, path, meta, batchIndex, signal, next }) => {
  if (ctx.apiKey && !scopeCovers(ctx.apiKey.scope, meta?.keys)) {
    throw new Refusal("key_not_allowed");
  }
  const check =
    ctx.tokenChecks && (ctx.tokenChecks[batchIndex] ?? { outcome: "token_not_allowed" as const });
  const token = check && requireToken(check);
  const tokenUser: User | undefined = token?.user;
  const run = () => next({ ctx: { token, tokenUser } });
  const feature = ctx.optionalFeatures.find(({ procedures }) => procedures.has(path));
  const result = feature
    ? holdHeaders(ctx.http, assertFeatureEnabled(ctx.core, feature.name)).then(run)
    : run();
  if (!ctx.canStream) return result;

  if (type === "mutation") void holdHeaders(ctx.http, result);
  const untilShutdown = endStream(result, signal, onShutdown(ctx.http));
  return token ? endStream(untilShutdown, signal, onTokenEnd(ctx.http, token)) : untilShutdown;
});

async function checkCookieAgain(http: HttpContext): Promise<LiveBrowserSession> {
  return requireLiveSession(await checkCookie(http, "background"));
}

/** Open to anyone. Without a token, the callers of one network share a queue for heavy calls. */
export const publicProcedure = baseProcedure.use(({ ctx, type, meta, next }) => {
  if (!meta?.heavy) return next();
  const { core, http, token } = ctx;
  return queueCall({ ctx, type }, token?.user.id ?? networkOf(http.client.ip), async (waited) => {
    if (waited && token) await assertTokenIsLive(core, token.id);
    return next();
  });
});

/** Base for the steps of a sign-in. It adds the browser's cookies and IP address to the context. */
export const signInProcedure = publicProcedure.use(async ({ ctx, next }) =>
  next({ ctx: { browser: await readSignInBrowser(ctx.http) } }),
);

/** Base for the caller's own data, by session or device token. Scope queries by `ctx.user.id`. */
export const protectedProcedure = baseProcedure
  .meta({ tokens: true })
  .use(async ({ ctx, type, meta, signal, next }) => {
    const { core, http, token } = ctx;
    function runAs(user: User, checkAgain: () => Promise<unknown>) {
      if (!meta?.heavy) return next({ ctx: { user } });
      return queueCall({ ctx, type }, user.id, async (waited) => {
        if (waited) await checkAgain();
        return next({ ctx: { user } });
      });
    }
    if (token) return runAs(token.user, () => assertTokenIsLive(core, token.id));
    const session = requireLiveSession(await checkCaller(http));
    const result = runAs(session.user, () => checkCookieAgain(http));
    return ctx.canStream ? endStream(result, signal, onSessionEnd(http, session)) : result;
  });

type Call = { ctx: Context; type: string; meta: Meta | undefined; signal: AbortSignal | undefined };
type MiddlewareResult = { ok: boolean };

/** Runs a call for the request's browser session: in its queue if heavy, and only while it lives. */
async function runWithSession<Result extends MiddlewareResult>(
  { ctx, type, meta, signal }: Call,
  run: (session: LiveBrowserSession) => Promise<Result>,
): Promise<Result> {
  const { http } = ctx;
  const session = requireLiveSession(await checkCaller(http));
  const result = meta?.heavy
    ? queueCall({ ctx, type }, session.user.id, async (waited) =>
        run(waited ? await checkCookieAgain(http) : session),
      )
    : run(session);
  return ctx.canStream ? endStream(result, signal, onSessionEnd(http, session)) : result;
}

/** Base for account security. It needs a browser session, and refuses device tokens. */
export const browserProcedure = baseProcedure.use((call) =>
  runWithSession(call, (session) => {
    const { user } = session;
    return call.next({ ctx: { session, user, actor: { user, client: call.ctx.http.client } } });
  }),
);

function assertAdmin(user: User): void {
  if (user.role !== "admin") throw new Refusal("admin_required");
}

function runAsAdmin<Result extends MiddlewareResult>(
  { ctx, signal }: Call,
  user: User,
  run: () => Promise<Result>,
): Promise<Result> {
  assertAdmin(user);
  if (!ctx.canStream) return run();
  // The role can be removed while a stream is open, so check it again before each part.
  return checkEachPart(run(), signal, async () =>
    assertAdmin((await checkCookieAgain(ctx.http)).user),
  );
}

export const adminProcedure = browserProcedure.use((call) =>
  runAsAdmin(call, call.ctx.user, () => call.next()),
);

/** Runs a call for an API key, which is checked again after a wait and before each streamed part. */
function runWithKey<Result extends MiddlewareResult>(
  { ctx, type, meta, signal }: Call,
  key: LiveApiKey,
  run: () => Promise<Result>,
): Promise<Result> {
  async function checkAgain(): Promise<void> {
    await getLiveApiKey(ctx.core, readBearer(ctx.http) ?? "");
  }
  const result = meta?.heavy
    ? queueCall({ ctx, type }, key.id, async (waited) => {
        if (waited) await checkAgain();
        return run();
      })
    : run();
  return ctx.canStream ? checkEachPart(result, signal, checkAgain) : result;
}

const adminOrKeyProcedure = baseProcedure.use((call) => {
  const { apiKey: key, http } = call.ctx;
  const { client } = http;
  const runAs = (actor: Actor, session: LiveBrowserSession | undefined) =>
    call.next({ ctx: { actor, session } });
  if (key) return runWithKey(call, key, () => runAs({ key, client }, undefined));
  return runWithSession(call, (session) =>
    runAsAdmin(call, session.user, () => runAs({ user: session.user, client }, session)),
  );
});

/** Base for an admins' query that `read` and `users` keys may call too. It must hold no secret. */
export const readScopeProcedure = adminOrKeyProcedure.meta({ keys: "read" });

/**
 * Base for an admins' change that `users` keys may make too. A key has no `ctx.session`. The core
 * function must lock its users with `lockUserFor` or `lockUsers`, which keep keys away from admins.
 */
export const usersScopeProcedure = adminOrKeyProcedure.meta({ keys: "users" });

/** The same, with a recent proof from an admin. A key has none to give. */
export const provedUsersScopeProcedure = usersScopeProcedure.use(({ ctx, next }) => {
  if (ctx.session) assertRecentProof(ctx.core, ctx.session);
  return next();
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
