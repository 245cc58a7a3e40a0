"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { titleOf } from "@/contract/work-sessions/model";
import { Badge } from "@/ui/kit/badge";
import { TextLink } from "@/ui/kit/button";
import { type Column, Table } from "@/ui/kit/table";
import { LocalTime } from "@/ui/kit/time";
import type { WorkSession } from "./view";

export function ModeBadge({ controlMode }: Pick<WorkSession, "controlMode">): ReactNode {
  const t = useTranslations("workSessions");
  return (
    <Badge dot tone={controlMode === "controlled" ? "success" : "neutral"}>
      {t(`controlModes.${controlMode}`)}
    </Badge>
  );
}

type WorkSessionTableProps = { items: WorkSession[]; basePath: "/sessions" | "/demo" };

export function WorkSessionTable({ items, basePath }: WorkSessionTableProps): ReactNode {
  const t = useTranslations("workSessions");
  const columns: Column<WorkSession>[] = [
    {
      header: t("purpose"),
      className: "md:w-1/2 wrap-anywhere",
      cell: (item) => (
        <div className="flex flex-wrap items-center gap-2">
          <TextLink href={`${basePath}/${item.id}`}>{titleOf(item)}</TextLink>
          {item.isDemo && <Badge tone="info">{t("demo.badge")}</Badge>}
        </div>
      ),
    },
    { header: t("plantProfile"), cell: (item) => t(`plantProfiles.${item.plantProfile}`) },
    { header: t("controlMode"), cell: (item) => <ModeBadge controlMode={item.controlMode} /> },
    { header: t("createdAt"), cell: (item) => <LocalTime value={item.createdAt} /> },
  ];
  return <Table label={t("title")} columns={columns} items={items} keyOf={({ id }) => id} />;
}
