/** Every cookie's name starts with this. The shipped proxy files keep such cookies from apps. */
export const DEFAULT_COOKIE_PREFIX = "portero_";

/** The request header in which the server tells Next.js the installation's cookie prefix. */
export const COOKIE_PREFIX_HEADER = "x-portero-cookie-prefix";

/** A choice that the browser stores itself, in a cookie named by the prefix and this word. */
export type Preference = "locale" | "theme";

export function preferenceCookieName(prefix: string, preference: Preference): string {
  return `${prefix}${preference}`;
}
