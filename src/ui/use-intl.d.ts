import "use-intl";
import type { Locale } from "@/i18n/locale";
import type { Catalogue } from "./catalogues";

// Makes a missing or misspelt message key a type error.
declare module "use-intl" {
  interface AppConfig {
    Locale: Locale;
    Messages: Catalogue;
  }
}
