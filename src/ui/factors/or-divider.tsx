"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";

export function OrDivider(): ReactNode {
  const t = useTranslations("factors");
  return (
    <p className="flex items-center gap-3 text-sm text-muted before:h-px before:flex-1 before:bg-line after:h-px after:flex-1 after:bg-line">
      {t("or")}
    </p>
  );
}
