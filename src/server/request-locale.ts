import { parseCookie } from "cookie";
import { preferenceCookieName } from "@/contract/cookie-names";
import { isLocale, type Locale, negotiateLocale } from "@/i18n/locale";
import { type HttpContext, readHeader } from "./http-context";

/** The language chosen in the menu, or else the one that the browser prefers. */
export function readRequestLocale(http: HttpContext): Locale {
  const name = preferenceCookieName(http.core.config.cookiePrefix, "locale");
  const chosen = parseCookie(readHeader(http, "cookie") ?? "")[name];
  return isLocale(chosen) ? chosen : negotiateLocale(readHeader(http, "accept-language"));
}
