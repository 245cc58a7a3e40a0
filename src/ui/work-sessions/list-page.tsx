"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { NotebookText, Plus, SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { SearchBox } from "@/ui/kit/search-box";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { useUrlFilters } from "@/ui/kit/url-filters";
import { WorkSessionTable } from "./table";

export function ListPage(): ReactNode {
  const t = useTranslations("workSessions");
  const [{ search }, setFilters] = useUrlFilters();
  const paging = usePaging(search);
  const list = useQuery(
    trpc.session.list.queryOptions(
      { search, cursor: paging.cursor },
      { placeholderData: keepPreviousData },
    ),
  );
  const empty = search ? (
    <EmptyState icon={SearchX} title={t("noMatch")} />
  ) : (
    <EmptyState icon={NotebookText} title={t("empty")} description={t("emptyHint")} />
  );
  return (
    <Page
      title={t("title")}
      description={t("description")}
      actions={
        <ButtonLink href="/sessions/new" variant="primary" icon={Plus}>
          {t("new")}
        </ButtonLink>
      }
    >
      <SearchBox
        label={t("search")}
        defaultValue={search}
        onSearch={(text) => setFilters({ search: text })}
        className="sm:max-w-sm"
      />
      <Card flush>
        <QueryState query={list} empty={empty}>
          {({ items }) => <WorkSessionTable items={items} basePath="/sessions" />}
        </QueryState>
        <Pager paging={paging} nextCursor={list.data?.nextCursor} />
      </Card>
    </Page>
  );
}
