"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Select } from "@/ui/kit/field";

type GroupFilterProps = { groupId: string | undefined; onChange: (groupId: string) => void };

/** A list's filter by group. It shows nothing while there are no groups. */
export function GroupFilter({ groupId = "", onChange }: GroupFilterProps): ReactNode {
  const t = useTranslations("groups");
  const groups = useQuery(trpc.admin.groups.names.queryOptions()).data?.items;
  if (!groups || (groups.length === 0 && !groupId)) return null;
  return (
    <Select
      label={t("group")}
      hideLabel
      value={groupId}
      onChange={(event) => onChange(event.target.value)}
      className="flex-1 basis-44"
    >
      <option value="">{t("anyGroup")}</option>
      {groupId && !groups.some(({ id }) => id === groupId) && (
        <option value={groupId}>{t("unknownGroup")}</option>
      )}
      {groups.map(({ id, name }) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </Select>
  );
}
