"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Doorway } from "./doorway";

export function Crashed(): ReactNode {
  const t = useTranslations("common");
  return (
    <Doorway title={t("crashed.title")} description={t("crashed.description")}>
      {/* A reload also cures the usual cause: scripts that an upgrade has replaced. */}
      <Button variant="primary" onClick={() => location.reload()}>
        {t("retry")}
      </Button>
    </Doorway>
  );
}
