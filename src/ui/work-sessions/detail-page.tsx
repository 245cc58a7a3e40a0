"use client";

import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Detail } from "./detail";

export function DetailPage(): ReactNode {
  const t = useTranslations("workSessions");
  const { id } = useParams<{ id: string }>();
  return <Detail view={{ id, isOwner: true }} back={{ href: "/sessions", label: t("title") }} />;
}
