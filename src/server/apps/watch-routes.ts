import { deriveAccentPalette } from "@/contract/accent-palette";
import { type ExamLock, examAllowsApp } from "@/contract/exam-locks";
import { Refusal } from "@/contract/reasons";
import { WATCH_HOLD_MS, type WatchedSession, type WatchState } from "@/contract/watch-script";
import type { AppRequest } from "@/core/apps/path-demands";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { absoluteExpiry, idleExpiry } from "@/core/browser-sessions/expiry";
import { watchBrowserSession } from "@/core/browser-sessions/watch";
import enExams from "@/i18n/en/exams.json";
import enSignIn from "@/i18n/en/signIn.json";
import esExams from "@/i18n/es/exams.json";
import esSignIn from "@/i18n/es/signIn.json";
import { isLocale, type Locale } from "@/i18n/locale";
import { SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { readSessionCookie } from "@/server/cookies";
import { renewGeneration } from "@/server/copied-cookies";
import type { HttpContext } from "@/server/http-context";
import { readOrganisationForPage } from "@/server/organisation/for-pages";
import { readRequestLocale } from "@/server/request-locale";
import { sendData } from "@/server/respond";
import { readAppOrigin } from "./app-host";
import { createPageTranslator } from "./plain-page";
import { isFromOwnPage, requireSite } from "./session-routes";
import { checkCookies } from "./verify";

// What /_portero/watch.js asks on a guarded app's host. It waits by long polling, which also passes
// a proxy that buffers answers.

type AppCheck = Awaited<ReturnType<typeof checkCookies>> & { appId?: string };

/** The accent of globals.css. */
const DEFAULT_ACCENT: [string, string] = ["#1c5a48", "#8ad1b4"];

/** Checks the cookie of the named app, or else finds the origin's app that has a live one. */
async function checkWatchedApp(http: HttpContext, request: AppRequest): Promise<AppCheck> {
  const named = http.url.searchParams.get("app");
  const [appId, ...others] = named ? [named] : (await requireSite(http)).appIds;
  let found = { appId, ...(await checkCookies(http, appId, request)) };
  for (const other of others) {
    if (found.check?.live) break;
    const next = { appId: other, ...(await checkCookies(http, other, request)) };
    if (next.check?.live || (next.check && !found.check)) found = next;
  }
  return found;
}

function describeExam(
  { id, until }: ExamLock,
  nowMs: number,
  locale: Locale,
): WatchedSession["exam"] {
  const { title, recorded } = { en: enExams, es: esExams }[locale].pupil;
  return { key: `${id} ${until}`, notice: `${title}. ${recorded}`, leftMs: until - nowMs };
}

function describeSession(core: Core, session: LiveBrowserSession, locale: Locale): WatchedSession {
  const { user, policy, minIdleSeconds, exam } = session;
  const nowMs = core.clock.now().getTime();
  return {
    userId: user.id,
    idleTimeoutMs: Math.max(policy.idleTimeoutSeconds, minIdleSeconds) * SECOND_MS,
    idleLeftMs: idleExpiry(session, policy).getTime() - nowMs,
    limitLeftMs: absoluteExpiry(session, policy).getTime() - nowMs,
    exam: exam && describeExam(exam, nowMs, locale),
  };
}

/** An ended session has no language, so the page names the one that it was last given. */
function chooseLocale(http: HttpContext, session: LiveBrowserSession | undefined): Locale {
  const earlier = http.url.searchParams.get("locale") ?? undefined;
  return session?.locale ?? (isLocale(earlier) ? earlier : readRequestLocale(http));
}

async function sendState(http: HttpContext, request: AppRequest): Promise<void> {
  const { core } = http;
  const { appId = "", check, mayOpen, demands } = await checkWatchedApp(http, request);
  const locale = chooseLocale(http, check?.live);
  const t = createPageTranslator(locale);
  const { name, helpLine, accentColour } = await readOrganisationForPage(core);
  const palette = accentColour && deriveAccentPalette(accentColour);
  const reason = check?.ended?.reason ?? "unknown";
  const isAllowed = mayOpen && examAllowsApp(check?.live?.exam, appId);
  const refusal = mayOpen ? "exam_locked" : "app_not_allowed";
  const ended = check?.live
    ? { reason: refusal, message: t(`errors.${refusal}`, { cause: "app" }) }
    : { reason, message: { en: enSignIn, es: esSignIn }[locale].ended[reason] };
  const state: WatchState = {
    appId,
    open: demands.open,
    cookieRenewed: core.config.renewAppCookies && !!(await renewGeneration(http)),
    locale,
    organisation: {
      name,
      helpLine,
      accent: palette ? [palette.light.accent, palette.dark.accent] : DEFAULT_ACCENT,
    },
    texts: {
      kept: t("apps.watch.kept"),
      signIn: t("apps.unsentForm.signIn"),
      otherUser: t("apps.watch.otherUser"),
      reload: t("apps.watch.reload"),
      idle: t("apps.watch.idle"),
      timeLeft: t("shell.idle.timeLeft"),
      stay: t("shell.idle.stay"),
      // Only the browser knows its time zone.
      limit: t("shell.limitWarning", { time: "{time}" }),
      close: t("common.close"),
    },
    ...(check?.live && isAllowed
      ? { session: describeSession(core, check.live, locale) }
      : { ended }),
  };
  sendData(http, state);
}

export function serveWatchState(http: HttpContext): Promise<void> {
  return sendState(http, {
    target: http.url.searchParams.get("page") ?? undefined,
    background: true,
  });
}

export async function recordPageActivity(http: HttpContext): Promise<void> {
  if (!isFromOwnPage(http)) {
    throw new Refusal("wrong_origin", { appUrl: readAppOrigin(http) ?? http.core.config.appUrl });
  }
  // With no path, no rule can mark it as background.
  await sendState(http, { target: undefined, background: false });
}

export async function waitForSessionEnd(http: HttpContext): Promise<void> {
  const { core, response, closing } = http;
  const { check, sessionVersion } = await checkWatchedApp(http, {
    target: undefined,
    background: true,
  });
  const version = sessionVersion ?? (await readSessionCookie(http))?.version;
  if (check?.live && version !== undefined && !closing.aborted && !response.destroyed) {
    const watching = new AbortController();
    const stop = (): void => watching.abort();
    const credential = { secretHash: check.live.secretHash, version };
    const end = watchBrowserSession(core, check.live, credential, watching.signal);
    const timer = setTimeout(stop, WATCH_HOLD_MS);
    closing.addEventListener("abort", stop);
    response.once("close", stop);
    await end;
    clearTimeout(timer);
    closing.removeEventListener("abort", stop);
  }
  response.writeHead(204).end();
}
