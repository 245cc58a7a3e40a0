"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Download, ScrollText, UserRound } from "lucide-react";
import type { ReactNode } from "react";
import { useLocale, useTranslations } from "use-intl";
import { AUDIT_KINDS } from "@/contract/audit-kinds";
import { trpc } from "@/ui/api/client";
import { ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { toQueryString, useUrlFilters } from "@/ui/kit/url-filters";
import { useHydrated } from "@/ui/kit/use-hydrated";
import { findRegionalSeparator } from "@/ui/roster/requests";
import type { AuditEvent } from "./describe-event";
import { EventList } from "./event-list";
import { LogFilters } from "./log-filters";

export function AuditPage(): ReactNode {
  const t = useTranslations("audit");
  const locale = useLocale();
  const [filters, changeFilters] = useUrlFilters();
  const { userId, email, address, from, to } = filters;
  const kind = AUDIT_KINDS.find((known) => known === filters.kind);
  const filter = { userId, email, kind, address, from, to };
  const paging = usePaging(filter);
  const events = useQuery(
    trpc.admin.audit.list.queryOptions(
      { ...filter, cursor: paging.cursor },
      { placeholderData: keepPreviousData },
    ),
  );

  const separator = useHydrated() ? findRegionalSeparator() : undefined;
  const exportHref = `/api/audit/export${toQueryString({ ...filter, separator })}`;
  const kinds = AUDIT_KINDS.map((value) => ({ value, label: t(`kinds.${value}.label`) })).sort(
    (left, right) => left.label.localeCompare(right.label, locale),
  );
  const filtered = Object.values(filter).some(Boolean);

  function linkToSubject({ subjectId, subjectEmail, subjectUsername }: AuditEvent): ReactNode {
    if (!subjectId) return null;
    const label = t("openUser", { email: subjectEmail ?? subjectUsername ?? "" });
    return (
      <ButtonLink
        href={`/admin/users/${subjectId}`}
        variant="ghost"
        size="icon"
        icon={UserRound}
        aria-label={label}
        title={label}
      />
    );
  }

  return (
    <Page
      title={t("title")}
      description={t("description")}
      actions={
        <ButtonLink href={exportHref} download icon={Download}>
          {t("export")}
        </ButtonLink>
      }
    >
      <Card flush>
        <LogFilters
          filters={filters}
          onChange={changeFilters}
          choice={{ name: "kind", label: t("filters.kind"), options: kinds }}
          linked={{ name: "userId", note: t("filters.onlyUser") }}
        />
        <QueryState
          query={events}
          empty={
            <EmptyState
              icon={ScrollText}
              title={t("empty")}
              description={filtered && t("emptyFiltered")}
            />
          }
        >
          {({ items }) => <EventList events={items} actionsOf={linkToSubject} />}
        </QueryState>
        <Pager paging={paging} nextCursor={events.data?.nextCursor} />
      </Card>
    </Page>
  );
}
