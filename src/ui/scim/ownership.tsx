"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Notice } from "@/ui/kit/notice";
import { LocalTime } from "@/ui/kit/time";

type Props = Pick<Outputs["admin"]["users"]["get"], "directory">;

/** Marks a user or group that a directory owns, or has removed. */
export function DirectoryBadge({ directory }: Props): ReactNode {
  const t = useTranslations("scim.badge");
  if (!directory) return null;
  return directory.removedAt ? (
    <Badge>{t("removed")}</Badge>
  ) : (
    <Badge tone="info">{t("owned")}</Badge>
  );
}

/** Says what the directory's ownership means for an admin's own changes. */
export function DirectoryNotice({
  directory,
  of,
}: Props & { of: "user" | "admin" | "group" }): ReactNode {
  const t = useTranslations("scim");
  if (!directory) return null;
  const { updatedAt, removedAt } = directory;
  return (
    <Notice tone={of === "admin" && !removedAt ? "warning" : "info"}>
      {t.rich(removedAt ? `removed.${of === "group" ? "group" : "user"}` : `owned.${of}`, {
        time: () => <LocalTime value={removedAt ?? updatedAt} />,
      })}
    </Notice>
  );
}
