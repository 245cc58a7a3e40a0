import "use-intl";
import type { Catalogue } from "./catalogues";
import type { Locale } from "./locale";

// Makes a missing or misspelt message key a type error.
declare module "use-intl" {
  interface AppConfig {
    Locale: Locale;
    Messages: Catalogue;
  }
}
