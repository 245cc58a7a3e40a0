"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Inbox, RefreshCw, Send } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Select } from "@/ui/kit/field";
import { Notice } from "@/ui/kit/notice";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { DeliveryRow } from "./delivery-row";
import { REFRESH_MS, type Webhook } from "./use-webhooks";

const PAGE_ROWS = 10;
const STATUSES = ["sent", "queued", "failed"] as const;
type Status = (typeof STATUSES)[number];

type DeliveryListProps = {
  webhookId: string;
  status?: Status;
  onRetry: (deliveryId: number) => void;
};

function DeliveryList({ webhookId, status, onRetry }: DeliveryListProps): ReactNode {
  const t = useTranslations("webhooks.deliveries");
  const paging = usePaging();
  const deliveries = useQuery(
    trpc.admin.webhooks.deliveries.queryOptions(
      { webhookId, status, cursor: paging.cursor, limit: PAGE_ROWS },
      { refetchInterval: REFRESH_MS },
    ),
  );
  return (
    <Card flush>
      <QueryState query={deliveries} empty={<EmptyState icon={Inbox} title={t("empty")} />}>
        {({ items }) => (
          <Rows>
            {items.map((delivery) => (
              <DeliveryRow
                key={delivery.id}
                delivery={delivery}
                onRetry={() => onRetry(delivery.id)}
              />
            ))}
          </Rows>
        )}
      </QueryState>
      <Pager paging={paging} nextCursor={deliveries.data?.nextCursor} />
    </Card>
  );
}

export function DeliveriesDialog({
  webhook,
  onClose,
}: {
  webhook: Webhook;
  onClose: () => void;
}): ReactNode {
  const t = useTranslations("webhooks.deliveries");
  const { id: webhookId, url, waiting, givenUp, error } = webhook;
  const [status, setStatus] = useState<Status>();
  const retry = useMutation(trpc.admin.webhooks.retry.mutationOptions());
  const sendTest = useMutation(
    trpc.admin.webhooks.sendTest.mutationOptions({ onSuccess: () => setStatus(undefined) }),
  );
  const retryAll = (
    <Button
      size="sm"
      icon={RefreshCw}
      busy={retry.isPending}
      onClick={() => retry.mutate({ webhookId })}
    >
      {t("retryAll")}
    </Button>
  );
  const description = (
    <span translate="no" className="wrap-anywhere">
      {url}
    </span>
  );
  return (
    <Dialog wide title={t("title")} description={description} onClose={onClose}>
      <div className="flex flex-wrap items-center justify-between gap-2">
        <Select
          label={t("outcome")}
          hideLabel
          value={status ?? ""}
          onChange={(event) => setStatus(STATUSES.find((one) => one === event.target.value))}
        >
          <option value="">{t("any")}</option>
          {STATUSES.map((one) => (
            <option key={one} value={one}>
              {t(one)}
            </option>
          ))}
        </Select>
        <Button
          icon={Send}
          busy={sendTest.isPending}
          onClick={() => sendTest.mutate({ webhookId })}
        >
          {t("sendTest")}
        </Button>
      </div>
      <ErrorNotice error={retry.error ?? sendTest.error} />
      {(error || givenUp > 0) && (
        <Notice
          tone="warning"
          title={t("undelivered", { count: waiting + givenUp })}
          action={retryAll}
        >
          {error && <p>{t("waitingText")}</p>}
          {givenUp > 0 && <p>{t("givenUpText", { count: givenUp })}</p>}
          {error && <p className="mt-1 font-mono text-xs wrap-anywhere">{error}</p>}
        </Notice>
      )}
      <DeliveryList
        key={status}
        webhookId={webhookId}
        status={status}
        onRetry={(deliveryId) => retry.mutate({ webhookId, deliveryId })}
      />
    </Dialog>
  );
}
