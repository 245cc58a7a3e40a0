"use client";

import { useQuery } from "@tanstack/react-query";
import { MailCheck } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Section } from "@/ui/kit/card";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { RelativeTime } from "@/ui/kit/time";
import { RetryButton } from "./retry-button";

type Message = Outputs["admin"]["mail"]["listFailed"]["items"][number];

export const REFRESH_MS = 5000;

export function FailedMail({ canRetry }: { canRetry: boolean }): ReactNode {
  const t = useTranslations("mail");
  const paging = usePaging();
  const messages = useQuery(
    trpc.admin.mail.listFailed.queryOptions(
      { cursor: paging.cursor },
      { refetchInterval: REFRESH_MS },
    ),
  );

  function nameTemplate(template: string): string {
    const key = `templates.${template}` as "templates.invitation";
    return t.has(key) ? t(key) : template;
  }

  const columns: Column<Message>[] = [
    {
      header: t("failed.message"),
      cell: ({ recipient, template }) => (
        <div>
          <p className="font-medium wrap-anywhere" translate="no">
            {recipient}
          </p>
          <p className="text-muted">{nameTemplate(template)}</p>
        </div>
      ),
      className: "md:w-1/3",
    },
    { header: t("failed.queuedAt"), cell: ({ createdAt }) => <RelativeTime value={createdAt} /> },
    {
      header: t("failed.status"),
      cell: ({ status, attempts }) => (
        <div>
          <Badge tone={status === "queued" ? "warning" : "danger"}>
            {t(status === "queued" ? "failed.waiting" : "failed.givenUp")}
          </Badge>
          <p className="text-muted">{t("failed.attempts", { count: attempts })}</p>
        </div>
      ),
    },
    { header: t("failed.cause"), cell: ({ lastError }) => lastError, className: "wrap-anywhere" },
  ];
  const waiting = messages.data?.items.some(({ status }) => status === "queued");
  return (
    <Section
      title={t("failed.title")}
      description={t("failed.description")}
      actions={canRetry && waiting && <RetryButton />}
      flush
    >
      <QueryState
        query={messages}
        empty={<EmptyState icon={MailCheck} title={t("failed.empty")} />}
      >
        {({ items }) => (
          <Table
            label={t("failed.title")}
            columns={columns}
            items={items}
            keyOf={({ id }) => String(id)}
          />
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={messages.data?.nextCursor} />
    </Section>
  );
}
