"use client";

import { Languages } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useLocale, useTranslations } from "use-intl";
import { LOCALE_NAMES, LOCALES } from "@/i18n/locale";
import { Menu } from "@/ui/kit/menu";
import { savePreference } from "./preferences";

/** The language menu of public pages. A signed-in user's language is part of their profile. */
export function LanguageMenu(): ReactNode {
  const t = useTranslations("common");
  const current = useLocale();
  const router = useRouter();
  const items = LOCALES.map((locale) => ({
    label: LOCALE_NAMES[locale],
    checked: locale === current,
    onSelect: () => {
      savePreference("locale", locale);
      router.refresh();
    },
  }));
  return <Menu label={t("language")} icon={Languages} items={items} />;
}
