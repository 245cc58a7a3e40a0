"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ButtonLink } from "@/ui/kit/button";
import { Doorway } from "./doorway";
import { PublicFrame } from "./public-frame";

export default function NotFound(): ReactNode {
  const t = useTranslations("common");
  return (
    <PublicFrame>
      <Doorway title={t("notFound.title")} description={t("notFound.description")}>
        <ButtonLink href="/" variant="primary">
          {t("goHome")}
        </ButtonLink>
      </Doorway>
    </PublicFrame>
  );
}
