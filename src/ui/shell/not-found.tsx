"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ButtonLink } from "@/ui/kit/button";
import { PublicFrame } from "./public-frame";
import { SignInCard } from "./sign-in-card";

export default function NotFound(): ReactNode {
  const t = useTranslations("common");
  return (
    <PublicFrame>
      <SignInCard title={t("notFound.title")} description={t("notFound.description")}>
        <ButtonLink href="/" variant="primary">
          {t("goHome")}
        </ButtonLink>
      </SignInCard>
    </PublicFrame>
  );
}
