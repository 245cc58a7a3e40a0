import type { IncomingMessage, ServerResponse } from "node:http";
import { parseCookie } from "cookie";
import { COOKIE_PREFIX_HEADER, preferenceCookieName } from "@/contract/cookie-names";
import { Refusal } from "@/contract/reasons";
import type { SessionEnd } from "@/core/browser-sessions/check";
import { catalogues } from "@/i18n/catalogues";
import { isLocale, LOCALE_HEADER, type Locale, negotiateLocale } from "@/i18n/locale";
import { randomSecret } from "@/platform/crypto";
import { findDatabaseError } from "@/platform/db/errors";
import { checkCookie } from "./identify";
import type { PublicFileHandler } from "./public-files";
import { redirect } from "./respond";
import { pageSecurityPolicy } from "./security-headers";
import { header, type Visit } from "./visit";

export type Pages = {
  dev: boolean;
  render(request: IncomingMessage, response: ServerResponse): Promise<void>;
  servePublicFile: PublicFileHandler;
};

/** Every page that is not listed here needs a session. */
const PUBLIC_PAGE =
  /^\/(login|setup|change-password|forgot-password|reset-password|invitation|confirm-email|demo(\/[\w-]+)?)$/;
const ADMIN_PAGE = /^\/admin(\/|$)/;
const STATIC_FILE = /^\/(_next\/static\/.+|icon\.svg)$/;
const DEV_TOOLING = /^\/(_next\/|__nextjs)/;

export async function servePage(visit: Visit, pages: Pages): Promise<void> {
  const { request, response, url } = visit;
  // Next.js must see the very path that was judged here.
  request.url = url.pathname + url.search;
  request.headers[COOKIE_PREFIX_HEADER] = visit.core.config.cookiePrefix;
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

  let locale = visitorLocale(visit);
  if (!PUBLIC_PAGE.test(url.pathname)) {
    // Only a whole page that was asked for is the person's doing. The router's fetches may not be.
    const use = header(visit, "rsc") ? "background" : "active";
    const check = await checkCookie(visit, use).catch((error: unknown) => {
      if (!findDatabaseError(error)?.unavailable) throw error;
      return "unavailable" as const;
    });
    if (check === "unavailable") return sendUnavailablePage(visit, locale);
    if (!check?.live) return redirect(visit, signInAddress(url, check?.ended));
    if (ADMIN_PAGE.test(url.pathname) && check.live.user.role !== "admin")
      return redirect(visit, "/");
    locale = check.live.locale ?? locale;
  }

  const policy = pageSecurityPolicy(randomSecret(18), pages.dev);
  // Next.js takes the nonce for its scripts from this request header.
  request.headers["content-security-policy"] = policy;
  request.headers[LOCALE_HEADER] = locale;
  response.setHeader("content-security-policy", policy);
  return pages.render(request, response);
}

export function visitorLocale(visit: Visit): Locale {
  const name = preferenceCookieName(visit.core.config.cookiePrefix, "locale");
  const chosen = parseCookie(header(visit, "cookie") ?? "")[name];
  return isLocale(chosen) ? chosen : negotiateLocale(header(visit, "accept-language"));
}

export function signInAddress(url: URL, ended: SessionEnd | undefined): string {
  const page = ended?.reason === "password_reset" ? "/change-password" : "/login";
  const query = new URLSearchParams(url.search);
  query.delete("_rsc");
  const next = query.size > 0 ? `${url.pathname}?${query}` : url.pathname;
  return next === "/" ? page : `${page}?${new URLSearchParams({ next })}`;
}

function sendUnavailablePage({ response }: Visit, locale: Locale): void {
  response.writeHead(503, { "content-type": "text/html; charset=utf-8", "retry-after": "5" });
  response.end(
    `<!doctype html><html lang="${locale}"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><meta http-equiv="refresh" content="5"><title>Portero</title><main><h1>Portero</h1><p>${catalogues[locale].errors.database_unavailable}</p></main></html>`,
  );
}
