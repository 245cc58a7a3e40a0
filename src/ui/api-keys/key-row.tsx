"use client";

import { useMutation } from "@tanstack/react-query";
import { KeyRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button, ButtonLink } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { markEmails } from "@/ui/kit/mark-emails";
import { Row } from "@/ui/kit/rows";
import { LocalTime, RelativeTime } from "@/ui/kit/time";
import { showToast } from "@/ui/kit/toast";

type Props = { apiKey: Outputs["admin"]["keys"]["list"]["items"][number] };

export function KeyRow({ apiKey }: Props): ReactNode {
  const t = useTranslations("apiKeys");
  const { id, name, scope, state, revokeReason } = apiKey;
  return (
    <Row
      icon={KeyRound}
      title={
        <>
          {name}
          <Badge tone="info">{t(`scopes.${scope}.label`)}</Badge>
          {state !== "active" && (
            <Badge tone="danger" dot>
              {t(`states.${revokeReason ?? state}`)}
            </Badge>
          )}
        </>
      }
      detail={<KeyFacts apiKey={apiKey} />}
      actions={
        <>
          {scope !== "read" && (
            <ButtonLink size="sm" href={`/admin/audit?userId=${id}`}>
              {t("activity")}
            </ButtonLink>
          )}
          {state === "active" && <RevokeButton apiKey={apiKey} />}
        </>
      }
    />
  );
}

function KeyFacts({ apiKey }: Props): ReactNode {
  const t = useTranslations("apiKeys");
  const { state, lastUsedAt, lastIp, createdAt, createdBy, expiresAt } = apiKey;
  return (
    <>
      <p>
        {lastUsedAt
          ? t.rich("lastUsed", {
              time: () => <RelativeTime value={lastUsedAt} />,
              ip: lastIp ?? "",
            })
          : t("neverUsed")}
        {` · ${t("limit", { count: apiKey.requestsPerMinute })}`}
      </p>
      <p className="wrap-anywhere">
        {markEmails(
          t.rich(createdBy ? "madeBy" : "madeByCommand", {
            date: () => <LocalTime value={createdAt} format="date" />,
            name: createdBy ?? "",
          }),
        )}
      </p>
      {state === "active" && expiresAt && (
        <p>{t.rich("expires", { time: () => <LocalTime value={expiresAt} /> })}</p>
      )}
    </>
  );
}

function RevokeButton({ apiKey: { id, name } }: Props): ReactNode {
  const t = useTranslations("apiKeys.revoke");
  const [confirming, setConfirming] = useState(false);
  const revoke = useMutation(
    trpc.admin.keys.revoke.mutationOptions({ onSuccess: () => showToast(t("done")) }),
  );
  return (
    <>
      <Button size="sm" aria-label={t("label", { name })} onClick={() => setConfirming(true)}>
        {t("action")}
      </Button>
      <ConfirmDialog
        open={confirming}
        onClose={() => setConfirming(false)}
        title={t("title", { name })}
        description={t("description")}
        confirmLabel={t("action")}
        danger
        onConfirm={() => revoke.mutateAsync({ keyId: id })}
      />
    </>
  );
}
