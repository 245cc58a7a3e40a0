import enCommon from "./en/common.json";
import enErrors from "./en/errors.json";
import enMail from "./en/mail.json";
import enRoster from "./en/roster.json";
import esCommon from "./es/common.json";
import esErrors from "./es/errors.json";
import esMail from "./es/mail.json";
import esRoster from "./es/roster.json";
import type { Locale } from "./locale";

/** One line per namespace, in alphabetical order. */
const namespaces = {
  common: { en: enCommon, es: esCommon },
  errors: { en: enErrors, es: esErrors },
  mail: { en: enMail, es: esMail },
  roster: { en: enRoster, es: esRoster },
};

export type Namespace = keyof typeof namespaces;
export type Catalogue = { [Name in Namespace]: (typeof namespaces)[Name]["en"] };

function collectCatalogue(locale: Locale): Catalogue {
  const entries = Object.entries(namespaces).map(([name, files]) => [name, files[locale]]);
  return Object.fromEntries(entries) as Catalogue;
}

/** For the server. Browser code gets its messages from `useTranslations` and never imports this. */
export const catalogues: Record<Locale, Catalogue> = {
  en: collectCatalogue("en"),
  es: collectCatalogue("es"),
};
