import { Refusal } from "@/contract/reasons";
import { checkSession, type LiveSession, type SessionEnd } from "@/core/browser-sessions/check";
import { absoluteExpiry, idleExpiry } from "@/core/browser-sessions/expiry";
import { watchSession } from "@/core/browser-sessions/watch";
import type { Core } from "@/platform/core";
import { readSessionCookie } from "@/server/cookies";
import { checkCookie, requireLive } from "@/server/identify";
import { checkCaller, publicProcedure } from "@/server/trpc/procedures";
import type { Visit } from "@/server/visit";

type Timing = {
  idleExpiresAt: Date;
  absoluteExpiresAt: Date;
  idleTimeoutSeconds: number;
  now: Date;
};

/** `now` lets a browser with a wrong clock count down correctly. */
function timingOf(core: Core, session: LiveSession): Timing {
  return {
    idleExpiresAt: idleExpiry(session, session.policy),
    absoluteExpiresAt: absoluteExpiry(session, session.policy),
    idleTimeoutSeconds: session.policy.idleTimeoutSeconds,
    now: core.clock.now(),
  };
}

/** Starts watching before the headers go out, so that a refusal has its own status. */
async function startWatch(visit: Visit): Promise<{ end: Promise<SessionEnd | undefined> }> {
  const { core, response, closing } = visit;
  const credential = await readSessionCookie(visit);
  if (!credential) throw new Refusal("not_signed_in");
  const check = await checkCookie(visit, "background");
  if (check?.ended) return { end: Promise.resolve(check.ended) };

  const gone = new AbortController();
  const end = watchSession(core, requireLive(check), credential, gone.signal);
  const leave = (): void => {
    closing.removeEventListener("abort", leave);
    gone.abort();
  };
  closing.addEventListener("abort", leave);
  response.once("close", () => {
    leave();
    // The tab was open until now, so the time until it counts as abandoned starts here.
    if (!closing.aborted) checkSession(core, credential, "background").catch(() => {});
  });
  if (closing.aborted || response.destroyed) leave();
  return { end };
}

async function* tellOnce(end: Promise<SessionEnd | undefined>): AsyncGenerator<SessionEnd> {
  const ended = await end;
  // An error makes the client connect again, to another node if this one is shutting down.
  if (!ended) throw new Refusal("server_busy");
  yield ended;
}

export const sessionStateProcedures = {
  me: publicProcedure
    .meta({ tokens: true })
    .query(async ({ ctx }) => ctx.tokenUser ?? (await checkCaller(ctx.visit))?.live?.user ?? null),

  /** Outside the rate limit, so that a tab can always learn whether it is signed in. */
  status: publicProcedure.query(async ({ ctx }) => {
    const { live, ended } = (await checkCookie(ctx.visit, "background")) ?? {};
    return {
      user: live?.user ?? null,
      locale: live?.locale ?? null,
      session: live ? timingOf(ctx.core, live) : null,
      ended: ended ?? null,
    };
  }),

  keepAlive: publicProcedure.mutation(async ({ ctx }) =>
    timingOf(ctx.core, requireLive(await checkCaller(ctx.visit, "keep_alive"))),
  ),

  watch: publicProcedure.subscription(async ({ ctx }) =>
    tellOnce((await startWatch(ctx.visit)).end),
  ),
};
