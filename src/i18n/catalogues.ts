import enCommon from "./en/common.json";
import enErrors from "./en/errors.json";
import enShell from "./en/shell.json";
import esCommon from "./es/common.json";
import esErrors from "./es/errors.json";
import esShell from "./es/shell.json";

/**
 * The messages that belong to no feature. Browser code gets its messages from `useTranslations` and
 * never imports this.
 */
export const sharedCatalogues = {
  en: { common: enCommon, errors: enErrors, shell: enShell },
  es: { common: esCommon, errors: esErrors, shell: esShell },
};
