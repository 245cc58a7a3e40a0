"use client";

import { Monitor, Moon, Sun, SunMoon } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { Menu } from "@/ui/kit/menu";
import { parseTheme, savePreference, THEMES, type Theme } from "./preferences";

const ICONS = { system: Monitor, light: Sun, dark: Moon };

export function ThemeMenu(): ReactNode {
  const t = useTranslations("common.theme");
  const [current, setCurrent] = useState<Theme>();
  useEffect(() => setCurrent(parseTheme(document.documentElement.dataset.theme)), []);

  function choose(theme: Theme): void {
    document.documentElement.dataset.theme = theme;
    savePreference("theme", theme);
    setCurrent(theme);
  }

  const items = THEMES.map((theme) => ({
    label: t(theme),
    icon: ICONS[theme],
    checked: theme === current,
    onSelect: () => choose(theme),
  }));
  return <Menu label={t("label")} icon={SunMoon} items={items} />;
}
