"use client";

import { useQuery } from "@tanstack/react-query";
import { UsersRound } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { GroupLabel } from "@/contract/groups";
import { trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Card } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import { Page } from "@/ui/kit/page";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { useUrlFilters } from "@/ui/kit/url-filters";
import { REFRESH_MS } from "@/ui/overview/refresh";
import { MembersSection } from "./members-section";

export function ManagePage(): ReactNode {
  const t = useTranslations("manage");
  const groups = useQuery(
    trpc.manage.groups.list.queryOptions(undefined, { refetchInterval: REFRESH_MS }),
  );
  const none = (
    <Card flush>
      <EmptyState icon={UsersRound} title={t("none")} description={t("noneHint")} />
    </Card>
  );
  return (
    <Page title={t("title")} description={t("description")}>
      {readFailure(groups.error).reason === "manager_required" ? (
        none
      ) : (
        <QueryState query={groups} empty={none}>
          {({ items }) => <ChosenGroup groups={items} />}
        </QueryState>
      )}
    </Page>
  );
}

function ChosenGroup({ groups }: { groups: GroupLabel[] }): ReactNode {
  const t = useTranslations("manage");
  const [filters, changeFilters] = useUrlFilters();
  const group = groups.find(({ id }) => id === filters.group) ?? groups[0];
  if (!group) return null;
  return (
    <>
      {groups.length > 1 && (
        <Select
          label={t("group")}
          className="sm:max-w-xs"
          value={group.id}
          onChange={(event) => changeFilters({ group: event.target.value })}
        >
          {groups.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </Select>
      )}
      <MembersSection key={group.id} group={group} />
    </>
  );
}
