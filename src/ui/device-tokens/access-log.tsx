"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ACCESS_OUTCOMES } from "@/contract/device-tokens";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Outputs, trpc } from "@/ui/api/client";
import { LogFilters } from "@/ui/audit/log-filters";
import { Badge } from "@/ui/kit/badge";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { LocalTime } from "@/ui/kit/time";
import { useUrlFilters } from "@/ui/kit/url-filters";
import { UserLink } from "@/ui/users/user-link";

type Entry = Outputs["admin"]["accessLog"]["list"]["items"][number];

export function AccessLog(): ReactNode {
  const t = useTranslations();
  const [filters, changeFilters] = useUrlFilters();
  const { email, address, from, to } = filters;
  const outcome = ACCESS_OUTCOMES.find((known) => known === filters.outcome);
  const tokenId = filters.tokenId ? Number(filters.tokenId) : undefined;
  const filter = { email, address, from, to, outcome, tokenId };
  const paging = usePaging(filter);
  const entries = useQuery(
    trpc.admin.accessLog.list.queryOptions(
      { ...filter, cursor: paging.cursor },
      { placeholderData: keepPreviousData },
    ),
  );

  const columns: Column<Entry>[] = [
    { header: t("deviceTokens.time"), cell: ({ at }) => <LocalTime value={at} format="exact" /> },
    { header: t("deviceTokens.device"), cell: (entry) => <Sender entry={entry} /> },
    {
      header: t("deviceTokens.request"),
      cell: (entry) => (
        <div>
          <p translate="no" className="font-mono text-xs/5 wrap-anywhere">
            {entry.method} {entry.endpoint}
          </p>
          <p className="text-muted">{entry.address}</p>
        </div>
      ),
    },
    {
      header: t("deviceTokens.outcome"),
      cell: (entry) => (
        <span className="whitespace-nowrap">
          <Badge tone={entry.outcome === "allowed" ? "success" : "danger"}>
            {t(`deviceTokens.outcomes.${entry.outcome}`)}
          </Badge>{" "}
          {entry.count > 1 && t("deviceTokens.times", { count: entry.count })}
        </span>
      ),
    },
  ];
  const options = ACCESS_OUTCOMES.map((value) => ({
    value,
    label: t(`deviceTokens.outcomes.${value}`),
  }));
  return (
    <>
      <LogFilters
        filters={filters}
        onChange={changeFilters}
        choice={{ name: "outcome", label: t("deviceTokens.outcome"), options }}
        linked={{ name: "tokenId", note: t("deviceTokens.onlyToken") }}
      />
      <QueryState
        query={entries}
        empty={<EmptyState icon={ScrollText} title={t("deviceTokens.noRequests")} />}
      >
        {({ items }) => (
          <Table
            label={t("deviceTokens.log")}
            columns={columns}
            items={items}
            keyOf={({ id }) => String(id)}
          />
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={entries.data?.nextCursor} />
    </>
  );
}

function Sender({ entry }: { entry: Entry }): ReactNode {
  const t = useTranslations("deviceTokens");
  const { userId, deviceName, deviceId } = entry;
  const name = signInNameOf(entry);
  if (!userId) return "—";
  return (
    <div>
      <p className="font-medium wrap-anywhere">{deviceName || deviceId}</p>
      {name ? <UserLink id={userId}>{name}</UserLink> : t("deletedUser")}
    </div>
  );
}
