"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Plus, SearchX, UsersRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useFormatter, useTranslations } from "use-intl";
import { GROUP_POLICY_KEYS } from "@/contract/groups";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { SearchBox } from "@/ui/kit/search-box";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { useUrlFilters } from "@/ui/kit/url-filters";
import { DirectoryBadge } from "@/ui/scim/ownership";
import { GroupLink } from "./group-link";
import { CreateDialog } from "./name-dialogs";

type ListedGroup = Outputs["admin"]["groups"]["list"]["items"][number];

export function GroupsPage(): ReactNode {
  const t = useTranslations("groups");
  const [{ search }, changeFilters] = useUrlFilters();
  const paging = usePaging(search);
  const groups = useQuery(
    trpc.admin.groups.list.queryOptions(
      { search, cursor: paging.cursor },
      { placeholderData: keepPreviousData },
    ),
  );
  const [creating, setCreating] = useState(false);
  const create = (
    <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
      {t("create.open")}
    </Button>
  );
  const empty = search ? (
    <EmptyState icon={SearchX} title={t("noMatch")} />
  ) : (
    <EmptyState icon={UsersRound} title={t("empty")} description={t("emptyHint")} />
  );
  return (
    <Page title={t("title")} description={t("description")} actions={create}>
      <Card flush>
        <div className="border-b px-5 py-4">
          <SearchBox
            label={t("search")}
            defaultValue={search}
            onSearch={(text) => changeFilters({ search: text })}
          />
        </div>
        <QueryState query={groups} empty={empty}>
          {({ items }) => <GroupsTable groups={items} />}
        </QueryState>
        <Pager paging={paging} nextCursor={groups.data?.nextCursor} />
      </Card>
      {creating && <CreateDialog onClose={() => setCreating(false)} />}
    </Page>
  );
}

function GroupsTable({ groups }: { groups: ListedGroup[] }): ReactNode {
  const t = useTranslations();
  const format = useFormatter();
  const listOverrides = ({ policy }: ListedGroup): string =>
    GROUP_POLICY_KEYS.filter((key) => policy[key] !== undefined)
      .map((key) => t(`policy.fields.${key}.label`))
      .join(" · ");
  const columns: Column<ListedGroup>[] = [
    {
      header: t("common.name"),
      cell: (group) => (
        <>
          <GroupLink group={group} /> <DirectoryBadge directory={group.directory} />
        </>
      ),
    },
    { header: t("groups.members.title"), cell: ({ memberCount }) => format.number(memberCount) },
    { header: t("groups.managers.title"), cell: ({ managerCount }) => format.number(managerCount) },
    { header: t("groups.policy.column"), cell: (group) => listOverrides(group) || "–" },
  ];
  return (
    <Table label={t("groups.title")} columns={columns} items={groups} keyOf={({ id }) => id} />
  );
}
