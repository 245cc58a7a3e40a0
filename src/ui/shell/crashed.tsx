"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";

/** What a crashed page shows. Every page loads it in advance, so it imports nothing of the kit. */
export function Crashed(): ReactNode {
  const t = useTranslations("common");
  return (
    <div className="flex flex-col items-center gap-2 px-4 py-24 text-center">
      <h1 className="font-display text-2xl font-medium tracking-tight">{t("crashed.title")}</h1>
      <p className="text-muted">{t("crashed.description")}</p>
      {/* A reload also cures the usual cause: scripts that an upgrade has replaced. */}
      <button type="button" className="link mt-2" onClick={() => location.reload()}>
        {t("retry")}
      </button>
    </div>
  );
}
