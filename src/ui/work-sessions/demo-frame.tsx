"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ButtonLink } from "@/ui/kit/button";
import { PublicFrame } from "@/ui/shell/public-frame";

export function DemoFrame({ children }: { children: ReactNode }): ReactNode {
  const t = useTranslations("common");
  const signIn = (
    <ButtonLink href="/login" variant="primary" size="sm">
      {t("signIn")}
    </ButtonLink>
  );
  return (
    <PublicFrame actions={signIn}>
      <div className="pt-4">{children}</div>
    </PublicFrame>
  );
}
