import {
  DEFAULT_COOKIE_PREFIX,
  type Preference,
  preferenceCookieName,
} from "@/contract/cookie-names";

export const THEMES = ["system", "light", "dark"] as const;
export type Theme = (typeof THEMES)[number];

const YEAR_SECONDS = 365 * 24 * 60 * 60;

export function parseTheme(value: string | undefined): Theme {
  return THEMES.find((theme) => theme === value) ?? "system";
}

/** Saves the theme or language in a cookie, so that the server's first HTML already has it. */
export function savePreference(preference: Preference, value: string): void {
  const { cookiePrefix = DEFAULT_COOKIE_PREFIX } = document.documentElement.dataset;
  const name = preferenceCookieName(cookiePrefix, preference);
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs https.
  document.cookie = `${name}=${value}; path=/; max-age=${YEAR_SECONDS}; samesite=lax`;
}
