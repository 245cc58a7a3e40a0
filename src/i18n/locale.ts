export const LOCALES = ["en", "es"] as const;
export type Locale = (typeof LOCALES)[number];
export const DEFAULT_LOCALE: Locale = "en";
/** Each language in its own words. */
export const LOCALE_NAMES: Record<Locale, string> = { en: "English", es: "Español" };

/** The request header in which the server tells Next.js the language of a page. */
export const LOCALE_HEADER = "x-portero-locale";

export function isLocale(value: unknown): value is Locale {
  return LOCALES.some((locale) => locale === value);
}

/** Picks the supported language with the highest weight. The first one wins a tie. */
export function negotiateLocale(acceptLanguage: string | null | undefined): Locale {
  let best = { locale: DEFAULT_LOCALE, weight: 0 };
  for (const range of (acceptLanguage ?? "").toLowerCase().split(",")) {
    const [tag, ...parameters] = range.split(";").map((part) => part.trim());
    const language = tag?.split("-")[0];
    const weight = Number(parameters.find((part) => part.startsWith("q="))?.slice(2) ?? 1);
    if (isLocale(language) && weight > best.weight) best = { locale: language, weight };
  }
  return best.locale;
}
