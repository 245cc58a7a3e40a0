"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { BellOff } from "lucide-react";
import type { ReactNode } from "react";
import { useLocale, useTranslations } from "use-intl";
import { formatValue } from "@/contract/work-sessions/format";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Row, Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { LocalTime } from "@/ui/kit/time";
import { showErrorToast } from "@/ui/kit/toast";
import { queriesOf, type Series, type View } from "./view";

const ALERTS_PER_PAGE = 6;

export function AlertsSection({ view }: { view: View }): ReactNode {
  const t = useTranslations("workSessions.alerts");
  const paging = usePaging();
  const request = { id: view.id, cursor: paging.cursor, limit: ALERTS_PER_PAGE };
  const alerts = useQuery(
    queriesOf(view).alerts.queryOptions(request, { placeholderData: keepPreviousData }),
  );
  return (
    <Section
      title={t("title")}
      actions={view.isOwner && <AcknowledgeAllButton id={view.id} />}
      flush
    >
      <QueryState query={alerts} empty={<EmptyState icon={BellOff} title={t("empty")} />}>
        {({ items }) => (
          <Rows>
            {items.map((alert) => (
              <AlertRow key={alert.id} view={view} alert={alert} />
            ))}
          </Rows>
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={alerts.data?.nextCursor} />
    </Section>
  );
}

/** Acknowledges every alert. It shows while any is open, on this page of the list or another. */
function AcknowledgeAllButton({ id }: { id: string }): ReactNode {
  const t = useTranslations("workSessions.alerts");
  const open = useQuery(trpc.session.alerts.list.queryOptions({ id, openOnly: true, limit: 1 }));
  const acknowledge = useMutation(
    trpc.session.alerts.acknowledgeAll.mutationOptions({ onError: showErrorToast }),
  );
  if (!open.data?.items.length) return null;
  return (
    <Button size="sm" busy={acknowledge.isPending} onClick={() => acknowledge.mutate({ id })}>
      {t("acknowledgeAll")}
    </Button>
  );
}

function AlertRow({ view, alert }: { view: View; alert: Series["alerts"][number] }): ReactNode {
  const t = useTranslations("workSessions.alerts");
  const locale = useLocale();
  const acknowledge = useMutation(
    trpc.session.alerts.acknowledge.mutationOptions({ onError: showErrorToast }),
  );
  const isOpen = !alert.acknowledgedAt;
  const values = {
    value: formatValue(alert.value, locale),
    bound: formatValue(alert.bound, locale),
  };
  return (
    <Row
      title={
        <>
          {alert.metric}
          <Badge tone={isOpen ? "danger" : "neutral"}>{t(isOpen ? "open" : "acknowledged")}</Badge>
        </>
      }
      detail={
        <>
          <p>{t(alert.side, values)}</p>
          <LocalTime value={alert.at} format="exact" />
        </>
      }
      actions={
        view.isOwner &&
        isOpen && (
          <Button
            size="sm"
            busy={acknowledge.isPending}
            onClick={() => acknowledge.mutate({ id: view.id, alertId: alert.id })}
          >
            {t("acknowledge")}
          </Button>
        )
      }
    />
  );
}
