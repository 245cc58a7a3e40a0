import { sharedCatalogues } from "@/i18n/catalogues";
import type { Locale } from "@/i18n/locale";
import * as features from "./features";

type Features = typeof features;

/** Every message of the pages, by namespace. */
export type Catalogue = (typeof sharedCatalogues)["en"] & {
  [Name in keyof Features]: Features[Name]["messages"]["en"];
};
export type Namespace = keyof Catalogue;

function collectCatalogue(locale: Locale): Catalogue {
  const own = Object.entries(features).map(([name, { messages }]) => [name, messages[locale]]);
  return { ...sharedCatalogues[locale], ...Object.fromEntries(own) };
}

/** All messages, by language. For server components only: too large for a browser's bundle. */
export const catalogues: Record<Locale, Catalogue> = {
  en: collectCatalogue("en"),
  es: collectCatalogue("es"),
};
