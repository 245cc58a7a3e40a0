"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { EventList } from "@/ui/audit/event-list";
import { Section } from "@/ui/kit/card";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";

const PAGE_SIZE = 8;

export function HistorySection(): ReactNode {
  const t = useTranslations("account.history");
  const paging = usePaging();
  const history = useQuery(
    trpc.account.history.queryOptions(
      { cursor: paging.cursor, limit: PAGE_SIZE },
      { placeholderData: keepPreviousData },
    ),
  );
  return (
    <Section id="history" title={t("title")} description={t("description")} flush>
      <QueryState query={history} empty={<EmptyState icon={ScrollText} title={t("empty")} />}>
        {({ items }) => <EventList events={items} />}
      </QueryState>
      <Pager paging={paging} nextCursor={history.data?.nextCursor} />
    </Section>
  );
}
