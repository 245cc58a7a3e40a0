import type { z } from "zod";
import { Refusal } from "@/contract/reasons";
import {
  type BrowserSessionEnd,
  checkBrowserSession,
  type LiveBrowserSession,
} from "@/core/browser-sessions/check";
import { absoluteExpiry, idleExpiry } from "@/core/browser-sessions/expiry";
import { watchBrowserSession } from "@/core/browser-sessions/watch";
import { isManager } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";
import { checkCookie, requireLiveSession } from "@/server/authenticate";
import { readSessionCookie } from "@/server/cookies";
import { renewGeneration } from "@/server/copied-cookies";
import type { HttpContext } from "@/server/http-context";
import { streamOf } from "@/server/outputs";
import { checkCaller, publicProcedure } from "@/server/trpc/procedures";
import { userOutput } from "@/server/users/outputs";
import { sessionEndOutput, statusOutput, timingOutput } from "./outputs";

/** When the session will time out. `now` lets a browser with a wrong clock count down correctly. */
function timingOf(core: Core, session: LiveBrowserSession): z.infer<typeof timingOutput> {
  return {
    idleExpiresAt: idleExpiry(session, session.policy),
    absoluteExpiresAt: absoluteExpiry(session, session.policy),
    idleTimeoutSeconds: session.policy.idleTimeoutSeconds,
    now: core.clock.now(),
  };
}

/** Starts watching before the headers go out, so that a refusal has its own status. */
async function startWatch(
  http: HttpContext,
): Promise<{ end: Promise<BrowserSessionEnd | undefined> }> {
  const { core, response, closing } = http;
  const credential = await readSessionCookie(http);
  if (!credential) throw new Refusal("not_signed_in");
  const check = await checkCookie(http, "background");
  if (check?.ended) return { end: Promise.resolve(check.ended) };

  const watching = new AbortController();
  const end = watchBrowserSession(core, requireLiveSession(check), credential, watching.signal);
  const stopWatching = (): void => {
    closing.removeEventListener("abort", stopWatching);
    watching.abort();
  };
  closing.addEventListener("abort", stopWatching);
  response.once("close", () => {
    stopWatching();
    // Record that a tab was open until now: a session counts as abandoned some time after that.
    if (!closing.aborted) checkBrowserSession(core, credential, "background").catch(() => {});
  });
  if (closing.aborted || response.destroyed) stopWatching();
  return { end };
}

async function* yieldSessionEnd(
  end: Promise<BrowserSessionEnd | undefined>,
): AsyncGenerator<BrowserSessionEnd> {
  const ended = await end;
  // An error makes the client connect again, to another node if this one is shutting down.
  if (!ended) throw new Refusal("server_busy");
  yield ended;
}

export const sessionStateProcedures = {
  me: publicProcedure
    .meta({ tokens: true })
    .output(userOutput.nullable())
    .query(async ({ ctx }) => ctx.tokenUser ?? (await checkCaller(ctx.http))?.live?.user ?? null),

  /** The session's state. It is not rate limited, so that a tab can always learn of a sign-out. */
  status: publicProcedure.output(statusOutput).query(async ({ ctx }) => {
    const { live, ended } = (await checkCookie(ctx.http, "background")) ?? {};
    const renewal = await renewGeneration(ctx.http);
    const exam = live?.exam;
    return {
      user: live?.user ?? null,
      isManager: !!live && (await isManager(forChecks(ctx.core), live.user.id)),
      locale: live?.locale ?? null,
      session: live ? timingOf(ctx.core, live) : null,
      exam: exam ? { ...exam, endsAt: new Date(exam.until), seated: !!exam.seat } : null,
      ended: ended ?? null,
      cookieRenewed: renewal !== undefined,
    };
  }),

  keepAlive: publicProcedure
    .output(timingOutput)
    .mutation(async ({ ctx }) =>
      timingOf(ctx.core, requireLiveSession(await checkCaller(ctx.http, "keep_alive"))),
    ),

  watch: publicProcedure
    .output(streamOf(sessionEndOutput))
    .subscription(async ({ ctx }) => yieldSessionEnd((await startWatch(ctx.http)).end)),
};
