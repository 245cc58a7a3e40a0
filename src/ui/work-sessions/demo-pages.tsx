"use client";

import { useQuery } from "@tanstack/react-query";
import { NotebookText } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState, Skeleton } from "@/ui/kit/states";
import { Detail } from "./detail";
import { WorkSessionTable } from "./table";

/** Lists the demos. If there is only one, it is shown in full, which saves a click. */
export function DemoListPage(): ReactNode {
  const t = useTranslations("workSessions.demo");
  const paging = usePaging();
  const demos = useQuery(trpc.session.listDemo.queryOptions({ cursor: paging.cursor }));
  if (demos.isPending) return <Skeleton />;

  const [first, second] = demos.data?.items ?? [];
  if (first && !second && paging.page === 1)
    return <Detail view={{ id: first.id, isOwner: false }} />;
  return (
    <Page title={t("title")} description={t("description")}>
      <Card flush>
        <QueryState query={demos} empty={<EmptyState icon={NotebookText} title={t("empty")} />}>
          {({ items }) => <WorkSessionTable items={items} basePath="/demo" />}
        </QueryState>
        <Pager paging={paging} nextCursor={demos.data?.nextCursor} />
      </Card>
    </Page>
  );
}

export function DemoPage(): ReactNode {
  const t = useTranslations("workSessions.demo");
  const { id } = useParams<{ id: string }>();
  return <Detail view={{ id, isOwner: false }} back={{ href: "/demo", label: t("title") }} />;
}
