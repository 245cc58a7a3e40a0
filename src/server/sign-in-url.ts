import type { BrowserSessionEnd } from "@/core/browser-sessions/check";

/** The sign-in page's URL for someone without a session, with the page to come back to. */
export function buildSignInUrl(url: URL, ended: BrowserSessionEnd | undefined): string {
  const page = ended?.reason === "password_reset" ? "/change-password" : "/login";
  const query = new URLSearchParams(url.search);
  query.delete("_rsc");
  const next = query.size > 0 ? `${url.pathname}?${query}` : url.pathname;
  return next === "/" ? page : `${page}?${new URLSearchParams({ next })}`;
}
