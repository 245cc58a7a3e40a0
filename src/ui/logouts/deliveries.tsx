"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { LogOut, RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Notice } from "@/ui/kit/notice";
import { Pager, usePaging } from "@/ui/kit/paging";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { RelativeTime } from "@/ui/kit/time";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { UserLink } from "@/ui/users/user-link";
import { REFRESH_MS } from "./use-reach";

type Logout = Outputs["admin"]["logouts"]["list"]["items"][number];
type DeliveriesProps = { appId: string; waiting: number; error: string | null };

const PAGE_ROWS = 10;
const STATUS_TONES = { sent: "success", queued: "warning", failed: "danger" } as const;

function useColumns(): Column<Logout>[] {
  const t = useTranslations("logouts");
  return [
    {
      header: t("deliveries.user"),
      cell: ({ user, reason }) => (
        <div>
          {user ? <UserLink id={user.id}>{user.name}</UserLink> : t("deliveries.deletedUser")}
          <p className="text-muted">
            {t(`reasons.${t.has(`reasons.${reason}`) ? reason : "unknown"}`)}
          </p>
        </div>
      ),
    },
    { header: t("deliveries.time"), cell: ({ createdAt }) => <RelativeTime value={createdAt} /> },
    {
      header: t("deliveries.outcome"),
      cell: ({ status, attempts, lastError }) => (
        <div>
          <Badge tone={STATUS_TONES[status]}>{t(`deliveries.${status}`)}</Badge>
          {attempts > 1 && (
            <p className="text-muted">{t("deliveries.attempts", { count: attempts })}</p>
          )}
          {status !== "sent" && lastError && (
            <p className="font-mono text-xs wrap-anywhere">{lastError}</p>
          )}
        </div>
      ),
      className: "md:w-2/5",
    },
  ];
}

/** The last logouts that an app was sent, and those that wait. */
export function Deliveries({ appId, waiting, error }: DeliveriesProps): ReactNode {
  const t = useTranslations("logouts.deliveries");
  const columns = useColumns();
  const paging = usePaging();
  const logouts = useQuery(
    trpc.admin.logouts.list.queryOptions(
      { appId, cursor: paging.cursor, limit: PAGE_ROWS },
      { refetchInterval: REFRESH_MS },
    ),
  );
  const retry = useMutation(
    trpc.admin.logouts.retryNow.mutationOptions({
      onSuccess: () => showToast(t("retrying")),
      onError: showErrorToast,
    }),
  );
  const retryButton = (
    <Button
      size="sm"
      icon={RefreshCw}
      busy={retry.isPending}
      onClick={() => retry.mutate({ appId })}
    >
      {t("retry")}
    </Button>
  );
  return (
    <>
      <h3 className="font-semibold">{t("title")}</h3>
      {waiting > 0 && (
        <Notice tone="warning" title={t("waiting", { count: waiting })} action={retryButton}>
          {t("waitingText")}
          {error && <p className="mt-1 font-mono text-xs wrap-anywhere">{error}</p>}
        </Notice>
      )}
      <Card flush>
        <QueryState query={logouts} empty={<EmptyState icon={LogOut} title={t("empty")} />}>
          {({ items }) => (
            <Table
              label={t("title")}
              columns={columns}
              items={items}
              keyOf={({ id }) => String(id)}
            />
          )}
        </QueryState>
        <Pager paging={paging} nextCursor={logouts.data?.nextCursor} />
      </Card>
    </>
  );
}
