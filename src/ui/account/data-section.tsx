"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ButtonLink } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";

export function DataSection(): ReactNode {
  const t = useTranslations("account.data");
  return (
    <Section
      title={t("title")}
      description={t("description")}
      actions={
        <ButtonLink href="/api/account/export" download icon={Download}>
          {t("download")}
        </ButtonLink>
      }
    />
  );
}
