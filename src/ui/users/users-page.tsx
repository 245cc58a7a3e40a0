"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Plus, SearchX, Users } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { UserFilter } from "@/contract/admin-users";
import { trpc } from "@/ui/api/client";
import { GroupFilter } from "@/ui/groups/group-filter";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Select } from "@/ui/kit/field";
import { Menu } from "@/ui/kit/menu";
import { Notice } from "@/ui/kit/notice";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { SearchBox } from "@/ui/kit/search-box";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type UrlFilters, useUrlFilters } from "@/ui/kit/url-filters";
import { RosterLinks } from "@/ui/roster/roster-links";
import { type AccessChange, AccessDialog } from "./access-dialog";
import { CreateDialog } from "./create-dialog";
import { RoleOptions } from "./role-options";
import { SelectionBar } from "./selection-bar";
import { useCanSendMail } from "./use-can-send-mail";
import { UsersTable } from "./users-table";

/** Each status finds the users whose badge says the same. */
const FILTER_OF_STATUS = new Map<string | undefined, UserFilter>([
  ["active", { active: true, expired: false }],
  ["disabled", { active: false }],
  ["expired", { active: true, expired: true }],
]);

function toUserFilter({ search, thorough, role, status, group }: UrlFilters): UserFilter {
  return {
    search,
    groupId: group || undefined,
    thorough: thorough ? true : undefined,
    role: role === "user" || role === "admin" ? role : undefined,
    ...FILTER_OF_STATUS.get(status),
  };
}

export function UsersPage(): ReactNode {
  const t = useTranslations("users");
  const [filters, changeFilters] = useUrlFilters();
  const filter = toUserFilter(filters);
  const paging = usePaging(filter);
  const users = useQuery(
    trpc.admin.users.list.queryOptions(
      { ...filter, cursor: paging.cursor },
      { placeholderData: keepPreviousData },
    ),
  );
  const canMail = useCanSendMail() ?? false;
  const [selected, setSelected] = useState(new Set<string>());
  const [change, setChange] = useState<AccessChange>();
  const [creating, setCreating] = useState(false);
  const clearSelection = (): void => setSelected(new Set());

  const forEveryone = (["endSessions", "requireChange"] as const).map((action) => ({
    label: t(`actions.${action}.label`),
    danger: true,
    onSelect: () => setChange({ action, of: { everyone: true } }),
  }));
  const actions = (
    <>
      <RosterLinks filter={filter} />
      <Menu label={t("bulk.everyone")} icon={Users} showLabel items={forEveryone} />
      <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
        {t("create.open")}
      </Button>
    </>
  );
  return (
    <Page title={t("title")} description={t("description")} actions={actions}>
      {users.data?.beginningsOnly && (
        <Notice
          action={
            <Button onClick={() => changeFilters({ thorough: "1" })}>{t("searchInside")}</Button>
          }
        >
          {t("beginningsOnly")}
        </Notice>
      )}
      <Card flush>
        <div className="flex flex-wrap gap-3 border-b px-5 py-4">
          <SearchBox
            label={t("search")}
            placeholder={t("searchPlaceholder")}
            defaultValue={filters.search}
            onSearch={(search) => changeFilters({ search, thorough: "" })}
            className="flex-4 basis-64"
          />
          <GroupFilter groupId={filter.groupId} onChange={(group) => changeFilters({ group })} />
          <Select
            label={t("role")}
            hideLabel
            value={filters.role ?? ""}
            onChange={(event) => changeFilters({ role: event.target.value })}
            className="flex-1 basis-40"
          >
            <option value="">{t("anyRole")}</option>
            <RoleOptions />
          </Select>
          <Select
            label={t("status")}
            hideLabel
            value={filters.status ?? ""}
            onChange={(event) => changeFilters({ status: event.target.value })}
            className="flex-1 basis-44"
          >
            <option value="">{t("anyStatus")}</option>
            <option value="active">{t("states.active")}</option>
            <option value="disabled">{t("states.disabled")}</option>
            <option value="expired">{t("states.expired")}</option>
          </Select>
        </div>
        <QueryState
          query={users}
          empty={<EmptyState icon={SearchX} title={t("empty")} description={t("emptyHint")} />}
        >
          {({ items }) => <UsersTable users={items} selected={selected} onSelect={setSelected} />}
        </QueryState>
        <Pager paging={paging} nextCursor={users.data?.nextCursor} />
      </Card>
      {selected.size > 0 && (
        <SelectionBar userIds={[...selected]} onChoose={setChange} onClear={clearSelection} />
      )}
      {change && (
        <AccessDialog
          change={change}
          onClose={() => setChange(undefined)}
          onDone={clearSelection}
        />
      )}
      {creating && <CreateDialog canMail={canMail} onClose={() => setCreating(false)} />}
    </Page>
  );
}
