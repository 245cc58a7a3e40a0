import { useTranslations } from "use-intl";

type ClientName = { browser?: string | null; os?: string | null };

/** Returns a function that gives "Firefox on Windows", or as much of it as is known. */
export function useNameClient(): (client: ClientName) => string {
  const t = useTranslations("common");
  return ({ browser, os }) => {
    const name = browser || t("unknownBrowser");
    return os ? t("browserOnSystem", { browser: name, os }) : name;
  };
}
