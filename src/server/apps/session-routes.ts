import { Refusal } from "@/contract/reasons";
import { escapeHtml } from "@/contract/text";
import { SIGNED_IN_CHANNEL } from "@/contract/watch-script";
import { findApp, listAppIdsAt } from "@/core/apps/lookup";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { signOut } from "@/core/sign-in/by-password";
import { assertNotOutsideExam, readSignInBrowser } from "@/server/authenticate";
import { type HttpContext, readHeader } from "@/server/http-context";
import { redirect } from "@/server/respond";
import { APP_HOST_PREFIX, readAppOrigin, toAppPage } from "./app-host";
import { beginHandover } from "./handover";
import { sendPlainPage, toLink, toParagraph } from "./plain-page";
import { checkCookies } from "./verify";

// Signing in and out on a guarded app's own host, for the app's pages to link to.

export const SIGN_OUT_PATH = `${APP_HOST_PREFIX}sign-out`;

const TELL_TABS_SCRIPT = `new BroadcastChannel("${SIGNED_IN_CHANNEL}").postMessage(0)`;
/** A browser may refuse to close the tab, so the page also says what to do. */
const RETURN_SCRIPT = `${TELL_TABS_SCRIPT};close()`;

type Site = { origin: string; appIds: Array<string | undefined> };

/** The origin that was asked, and its apps. Portero's own origin needs none. */
export async function requireSite(http: HttpContext): Promise<Site> {
  const { appUrl } = http.core.config;
  const origin = readAppOrigin(http) ?? appUrl;
  const appIds = await listAppIdsAt(http.core, origin);
  if (appIds.length > 0) return { origin, appIds };
  if (origin === appUrl) return { origin, appIds: [undefined] };
  throw new Refusal("origin_not_registered", { origin });
}

/** Whether a `POST` comes from a page on the origin that was asked. */
export function isFromOwnPage(http: HttpContext): boolean {
  return (
    readHeader(http, "origin") === (readAppOrigin(http) ?? http.core.config.appUrl) ||
    readHeader(http, "sec-fetch-site") === "same-origin"
  );
}

async function findSession(
  http: HttpContext,
  { appIds }: Site,
): Promise<LiveBrowserSession | undefined> {
  for (const appId of appIds) {
    const { check } = await checkCookies(http, appId);
    const session = check?.live ?? check?.outside;
    if (session) return session;
  }
  return undefined;
}

/** Gets the app's cookie, signing in if need be, and goes on to `next` on any of its origins. */
export async function signInAtApp(http: HttpContext): Promise<void> {
  const { pathname, search, searchParams } = http.url;
  const { origin, appIds } = await requireSite(http);
  const appId = searchParams.get("app") ?? appIds[0];
  const { check } = await checkCookies(http, appId);
  const app = appId === undefined ? undefined : await findApp(http.core, appId);
  assertNotOutsideExam(check);
  if (!check?.live) {
    return redirect(http, beginHandover(http, app, toAppPage(origin, origin + pathname + search)));
  }
  const purpose = searchParams.get("for");
  if (purpose !== "form" && purpose !== "page") {
    const next = URL.parse(searchParams.get("next") ?? "/", origin);
    const nextOrigin = app?.origins.find((known) => known === next?.origin) ?? origin;
    return redirect(http, toAppPage(nextOrigin, next?.href ?? "").href);
  }
  const { name } = check.live.user;
  await sendPlainPage(http, {
    status: 200,
    script: purpose === "page" ? RETURN_SCRIPT : TELL_TABS_SCRIPT,
    render: (t) =>
      toParagraph(
        t(purpose === "page" ? "apps.watch.signedIn" : "apps.unsentForm.signedIn", { name }),
      ),
  });
}

/** Asks first, because any site can link here and browsers fetch links ahead of a click. */
export async function askToSignOut(http: HttpContext): Promise<void> {
  const session = await findSession(http, await requireSite(http));
  // A session may still be live on Portero's host, whose home page can end it.
  if (!session) return redirect(http, `${http.core.config.appUrl}/`);
  await sendPlainPage(http, {
    status: 200,
    render: (t) =>
      [
        toParagraph(t("apps.signOut.question", { name: session.user.name })),
        `<form method="post"><button autofocus>${escapeHtml(t("common.signOut"))}</button></form>`,
        `<p>${toLink("/", t("apps.signOut.stay"))}</p>`,
      ].join(""),
  });
}

/** Ends the browser session behind the app's cookie, and with it every other app's. */
export async function signOutAtApp(http: HttpContext): Promise<void> {
  const site = await requireSite(http);
  if (!isFromOwnPage(http)) return redirect(http, SIGN_OUT_PATH);
  const session = await findSession(http, site);
  if (!session) return redirect(http, `${http.core.config.appUrl}/`);
  await signOut(http.core, await readSignInBrowser(http), session);
  // This also removes what the app itself told the browser to keep.
  http.response.setHeader("clear-site-data", '"cache"');
  redirect(http, `${site.origin}/`);
}
