import type { IncomingMessage, ServerResponse } from "node:http";
import { COOKIE_PREFIX_HEADER } from "@/contract/cookie-names";
import { DISABLED_FEATURES_HEADER } from "@/contract/optional-features";
import { ORGANISATION_HEADER } from "@/contract/organisation";
import { Refusal } from "@/contract/reasons";
import { escapeHtml } from "@/contract/text";
import type { User } from "@/contract/users";
import type { BrowserSessionUse } from "@/core/browser-sessions/activity";
import type { BrowserSessionCheck } from "@/core/browser-sessions/check";
import { isManager } from "@/core/users/records";
import { sharedCatalogues } from "@/i18n/catalogues";
import { LOCALE_HEADER, type Locale } from "@/i18n/locale";
import { randomSecret } from "@/platform/crypto";
import { findDatabaseError } from "@/platform/db/errors";
import { checkCookie } from "./authenticate";
import { renewGeneration } from "./copied-cookies";
import { hasDeviceCookie, writeDeviceCookie } from "./device-cookie";
import { type HttpContext, readHeader } from "./http-context";
import { isPageDisabled, listDisabledFeaturesForPage } from "./optional-features/pages";
import { readOrganisationForPage } from "./organisation/for-pages";
import type { PublicFileHandler } from "./public-files";
import { FEATURES } from "./registry";
import { readRequestLocale } from "./request-locale";
import { redirect } from "./respond";
import { pageSecurityPolicy } from "./security-headers";
import { buildSignInUrl } from "./sign-in-url";

export type Pages = {
  dev: boolean;
  render(request: IncomingMessage, response: ServerResponse): Promise<void>;
  servePublicFile: PublicFileHandler;
};

/** Patterns of the pages that need no session. `/demo/*` becomes `^/demo/[\w-]+$`. */
const PUBLIC_PAGES = FEATURES.flatMap((feature) => feature.publicPages ?? []).map(
  (path) => new RegExp(`^${path.replace(/[^\w/*-]/g, "\\$&").replaceAll("*", "[\\w-]+")}$`),
);
/** Matches `/admin` and `/admin/users`, but not `/administer`. */
const ADMIN_PAGE = /^\/admin(\/|$)/;
const MANAGER_PAGE = /^\/manage(\/|$)/;
/** Matches `/_next/static/chunks/main.js` and `/icon.svg`. */
const STATIC_FILE = /^\/(_next\/static\/.+|icon\.svg)$/;
/** Matches `/_next/webpack-hmr` and `/__nextjs_source-map`. */
const DEV_TOOLING = /^\/(_next\/|__nextjs)/;
/** A path with no page, for which Next.js renders "not found". */
const MISSING_PAGE = "/feature-disabled";

async function mayOpen({ core, url }: HttpContext, user: User): Promise<boolean> {
  if (user.role === "admin") return true;
  if (MANAGER_PAGE.test(url.pathname)) return isManager(core, user.id);
  return !ADMIN_PAGE.test(url.pathname);
}

export async function servePage(http: HttpContext, pages: Pages): Promise<void> {
  const { request, response, url } = http;
  // Next.js must get exactly the path that is checked here.
  request.url = url.pathname + url.search;
  request.headers[COOKIE_PREFIX_HEADER] = http.core.config.cookiePrefix;
  delete request.headers[ORGANISATION_HEADER];
  if (pages.dev && DEV_TOOLING.test(url.pathname)) return pages.render(request, response);
  if (request.method !== "GET" && request.method !== "HEAD")
    throw new Refusal("method_not_allowed");
  if (STATIC_FILE.test(url.pathname)) {
    response.removeHeader("cache-control");
    return pages.render(request, response);
  }
  if (url.pathname.startsWith("/_next/")) throw new Refusal("not_found");
  const publicFile = pages.servePublicFile(request, response, url.pathname);
  if (publicFile) return publicFile;

  // Given before the sign-in, so that the browser is known even if that answer is lost.
  if (url.pathname === "/login" && !hasDeviceCookie(http)) writeDeviceCookie(http);
  let locale = readRequestLocale(http);
  if (!PUBLIC_PAGES.some((page) => page.test(url.pathname))) {
    // Only a full page load counts as activity. Next.js's router also fetches pages by itself.
    const use = readHeader(http, "rsc") ? "background" : "active";
    const check = await checkPageRequest(http, use).catch((error: unknown) => {
      if (!findDatabaseError(error)?.unavailable) throw error;
      return "unavailable" as const;
    });
    if (check === "unavailable") return sendUnavailablePage(http, locale);
    if (!check?.live) return redirect(http, buildSignInUrl(url, check?.ended));
    if (!(await mayOpen(http, check.live.user))) return redirect(http, "/");
    locale = check.live.locale ?? locale;
  }

  const [organisation, disabled] = await Promise.all([
    readOrganisationForPage(http.core),
    listDisabledFeaturesForPage(http.core),
  ]);
  if (isPageDisabled(url.pathname, disabled)) request.url = MISSING_PAGE + url.search;
  request.headers[DISABLED_FEATURES_HEADER] = disabled.join(",");
  request.headers[ORGANISATION_HEADER] = encodeURIComponent(JSON.stringify(organisation));
  const policy = pageSecurityPolicy(randomSecret(18), pages.dev);
  // Next.js takes the nonce for its scripts from this request header.
  request.headers["content-security-policy"] = policy;
  request.headers[LOCALE_HEADER] = locale;
  response.setHeader("content-security-policy", policy);
  return pages.render(request, response);
}

async function checkPageRequest(
  http: HttpContext,
  use: BrowserSessionUse,
): Promise<BrowserSessionCheck | undefined> {
  const check = await checkCookie(http, use);
  if (use === "active") await renewGeneration(http);
  return check;
}

async function sendUnavailablePage({ core, response }: HttpContext, locale: Locale): Promise<void> {
  const name = escapeHtml((await readOrganisationForPage(core)).name);
  response.writeHead(503, { "content-type": "text/html; charset=utf-8", "retry-after": "5" });
  response.end(
    `<!doctype html><html lang="${locale}"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><meta http-equiv="refresh" content="5"><title>${name}</title><main><h1>${name}</h1><p>${sharedCatalogues[locale].errors.database_unavailable}</p></main></html>`,
  );
}
