"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Row } from "@/ui/kit/rows";
import { RelativeTime } from "@/ui/kit/time";
import { useKindLabel } from "./kinds";

type Delivery = Outputs["admin"]["webhooks"]["deliveries"]["items"][number];

const STATUS_TONES = { sent: "success", queued: "warning", failed: "danger" } as const;

export function DeliveryRow({
  delivery,
  onRetry,
}: {
  delivery: Delivery;
  onRetry: () => void;
}): ReactNode {
  const t = useTranslations("webhooks.deliveries");
  const labelOf = useKindLabel();
  const { type, status, attempts, lastError, messageId, body } = delivery;
  const sent: { timestamp: string } = JSON.parse(body);
  return (
    <Row
      title={
        <>
          {labelOf(type)}
          <Badge tone={STATUS_TONES[status]}>{t(status)}</Badge>
        </>
      }
      detail={
        <>
          <p>
            <RelativeTime value={sent.timestamp} />
            {attempts > 1 && <span> · {t("attempts", { count: attempts })}</span>}
          </p>
          {status !== "sent" && lastError && (
            <p className="font-mono text-xs text-ink wrap-anywhere">{lastError}</p>
          )}
          <details>
            <summary className="w-fit cursor-pointer py-0.5">{t("request")}</summary>
            <pre
              translate="no"
              className="mt-1 rounded-lg bg-sunken p-3 font-mono text-xs text-ink wrap-anywhere whitespace-pre-wrap"
            >
              {`webhook-id: ${messageId}\n\n${JSON.stringify(sent, null, 2)}`}
            </pre>
          </details>
        </>
      }
      actions={
        <Button size="sm" onClick={onRetry}>
          {t(status === "sent" ? "sendAgain" : "retry")}
        </Button>
      }
    />
  );
}
