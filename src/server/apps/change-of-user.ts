import { stringifySetCookie } from "cookie";
import type { AppRules } from "@/core/apps/lookup";
import { checkPass } from "@/core/apps/passes";
import { cookieName, readCookie } from "@/server/cookies";
import type { HttpContext } from "@/server/http-context";
import { isSecure, readAppRequest } from "./app-host";
import { expireAppCookies, listAppCookieNames } from "./own-cookies";

// An app that signs in by OpenID Connect goes by its own cookies, not by `Remote-User`. So a cookie
// on its host names the last user there, and the next one's first page takes a detour:
//   /auth/verify               sees another user's name, and redirects
//   /_portero/callback?clear   removes the app's cookies, and names the new user
//   /auth/verify               passes, and the app starts a sign-in of its own

/** The longest that browsers allow. It must outlast the app's cookies. */
const LAST_USER_SECONDS = 400 * 24 * 60 * 60;

/** The id of the user to whom the app's cookies in this browser belong. */
export function readLastUser(http: HttpContext, appId: string, page: URL): string | undefined {
  return readCookie(http, `user_${appId}`, isSecure(page));
}

function writeLastUser(http: HttpContext, appId: string, page: URL, userId: string): void {
  const secure = isSecure(page);
  const name = cookieName(http.core, `user_${appId}`, secure);
  const options = { httpOnly: true, sameSite: "lax", path: "/", secure } as const;
  http.response.appendHeader(
    "set-cookie",
    stringifySetCookie(name, userId, { ...options, maxAge: LAST_USER_SECONDS }),
  );
}

/** Spares the detour to a browser that is new to the app. */
export async function noteFirstUser(
  http: HttpContext,
  appId: string,
  page: URL,
  appCookie: string,
): Promise<void> {
  if (readLastUser(http, appId, page) || listAppCookieNames(http).length > 0) return;
  const cookie = { value: appCookie, secure: isSecure(page) };
  const pass = await checkPass(http.core, appId, cookie, http.client, readAppRequest(http));
  if (pass?.check.live) writeLastUser(http, appId, page, pass.check.live.user.id);
}

function isSignInAnswer({ oidc }: AppRules, page: URL): boolean {
  return (
    oidc?.redirectUris.some((uri) => uri.split("?")[0] === page.origin + page.pathname) ?? false
  );
}

/**
 * Removes what the last user left in the browser, and returns the page to go on to. `names` are the
 * cookies that a request for `page` carries.
 */
export function changeUser(
  http: HttpContext,
  app: AppRules,
  { page, names }: { page: URL; names: string[] },
  userId: string,
): URL {
  const lastUser = readLastUser(http, app.id, page);
  if (lastUser === userId) return page;
  writeLastUser(http, app.id, page, userId);
  // A sign-in that began on an open page needs its cookies to finish, and replaces the app's session.
  const isSigningIn = isSignInAnswer(app, page);
  if (isSigningIn && !lastUser) return page;
  expireAppCookies(http, page, names);
  // "cookies" would also remove those of every other host in the domain, Portero's included.
  if (lastUser) http.response.setHeader("clear-site-data", '"cache", "storage"');
  return isSigningIn ? new URL(page.origin) : page;
}
