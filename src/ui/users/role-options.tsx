"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";

export function RoleOptions(): ReactNode {
  const t = useTranslations("common.roles");
  return (
    <>
      <option value="user">{t("user")}</option>
      <option value="admin">{t("admin")}</option>
    </>
  );
}
