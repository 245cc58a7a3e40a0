"use client";

import { useMutation } from "@tanstack/react-query";
import { KeyRound, Pencil, Trash2, Webhook as WebhookIcon } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Menu } from "@/ui/kit/menu";
import { Row } from "@/ui/kit/rows";
import { showToast } from "@/ui/kit/toast";
import { DeliveriesDialog } from "./deliveries-dialog";
import { FormDialog } from "./form-dialog";
import { useKindLabel } from "./kinds";
import type { Webhook } from "./use-webhooks";

type WebhookRowProps = { webhook: Webhook; onSecret: (secret: string) => void };

const KINDS_NAMED = 4;

export function WebhookRow(props: WebhookRowProps): ReactNode {
  const t = useTranslations("webhooks");
  const labelOf = useKindLabel();
  const { url, kinds, waiting, givenUp, error } = props.webhook;
  const named = kinds.slice(0, KINDS_NAMED).map(labelOf);
  const more =
    kinds.length > KINDS_NAMED ? [t("moreKinds", { count: kinds.length - KINDS_NAMED })] : [];
  return (
    <Row
      icon={WebhookIcon}
      title={
        <>
          <span translate="no">{url}</span>
          {error && <Badge tone="warning">{t("failing", { count: waiting })}</Badge>}
          {givenUp > 0 && <Badge tone="danger">{t("givenUp", { count: givenUp })}</Badge>}
        </>
      }
      detail={[...named, ...more].join(" · ")}
      actions={<WebhookActions {...props} />}
    />
  );
}

function EditDialog({ webhook, onClose }: { webhook: Webhook; onClose: () => void }): ReactNode {
  const t = useTranslations("webhooks");
  const update = useMutation(
    trpc.admin.webhooks.update.mutationOptions({
      onSuccess() {
        onClose();
        showToast(t("form.saved"));
      },
    }),
  );
  return (
    <FormDialog
      webhook={webhook}
      saving={update}
      onSave={(settings) => update.mutate({ webhookId: webhook.id, ...settings })}
      onClose={onClose}
    />
  );
}

function WebhookActions({ webhook, onSecret }: WebhookRowProps): ReactNode {
  const t = useTranslations("webhooks");
  const deleteLabel = useTranslations("common")("delete");
  const [dialog, setDialog] = useState<"deliveries" | "edit" | "renew" | "delete">();
  const close = (): void => setDialog(undefined);
  const renew = useMutation(
    trpc.admin.webhooks.renewSecret.mutationOptions({
      onSuccess: ({ secret }) => onSecret(secret),
    }),
  );
  const remove = useMutation(
    trpc.admin.webhooks.delete.mutationOptions({ onSuccess: () => showToast(t("remove.done")) }),
  );
  const { id: webhookId, url } = webhook;
  const { host } = new URL(url);
  return (
    <>
      <Button size="sm" className="self-center" onClick={() => setDialog("deliveries")}>
        {t("deliveries.title")}
      </Button>
      <Menu
        label={t("actionsFor", { url })}
        items={[
          { label: t("edit"), icon: Pencil, onSelect: () => setDialog("edit") },
          { label: t("secret.renew"), icon: KeyRound, onSelect: () => setDialog("renew") },
          { label: deleteLabel, icon: Trash2, danger: true, onSelect: () => setDialog("delete") },
        ]}
      />
      {dialog === "deliveries" && <DeliveriesDialog webhook={webhook} onClose={close} />}
      {dialog === "edit" && <EditDialog webhook={webhook} onClose={close} />}
      <ConfirmDialog
        open={dialog === "renew"}
        onClose={close}
        title={t("secret.renewTitle", { host })}
        description={t("secret.renewDescription")}
        confirmLabel={t("secret.renew")}
        onConfirm={() => renew.mutateAsync({ webhookId })}
      />
      <ConfirmDialog
        open={dialog === "delete"}
        onClose={close}
        title={t("remove.title", { host })}
        description={t("remove.description")}
        confirmLabel={deleteLabel}
        danger
        onConfirm={() => remove.mutateAsync({ webhookId })}
      />
    </>
  );
}
