"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Notice } from "@/ui/kit/notice";
import { LIVE } from "./refresh";

export function DiskWarning(): ReactNode {
  const t = useTranslations("overview.diskWarning");
  const warning = useQuery(trpc.admin.overview.diskWarning.queryOptions(undefined, LIVE)).data;
  if (!warning) return null;
  return (
    <Notice tone="warning" title={t("title")}>
      {t("body", warning)}
    </Notice>
  );
}
