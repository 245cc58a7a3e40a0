"use client";

import { useMutation } from "@tanstack/react-query";
import { Plus, Webhook } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Dialog } from "@/ui/kit/dialog";
import { Actions } from "@/ui/kit/form";
import { Page } from "@/ui/kit/page";
import { Rows } from "@/ui/kit/rows";
import { Secret } from "@/ui/kit/secret";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { FormDialog } from "./form-dialog";
import { useWebhooks } from "./use-webhooks";
import { WebhookRow } from "./webhook-row";

type AddDialogProps = { onSecret: (secret: string) => void; onClose: () => void };

function AddDialog({ onSecret, onClose }: AddDialogProps): ReactNode {
  const create = useMutation(
    trpc.admin.webhooks.create.mutationOptions({
      onSuccess({ secret }) {
        onClose();
        onSecret(secret);
      },
    }),
  );
  return <FormDialog saving={create} onSave={create.mutate} onClose={onClose} />;
}

/** Escape does not close it: the secret cannot be shown again. */
function SecretDialog({ secret, onClose }: { secret: string; onClose: () => void }): ReactNode {
  const t = useTranslations();
  return (
    <Dialog title={t("webhooks.secret.title")} description={t("webhooks.secret.description")}>
      <Secret label={t("webhooks.secret.label")} value={secret} once />
      <Actions>
        <Button variant="primary" onClick={onClose}>
          {t("common.done")}
        </Button>
      </Actions>
    </Dialog>
  );
}

export function WebhooksPage(): ReactNode {
  const t = useTranslations("webhooks");
  const webhooks = useWebhooks();
  const [adding, setAdding] = useState(false);
  const [secret, setSecret] = useState<string>();

  const add = (
    <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
      {t("add")}
    </Button>
  );
  const empty = (
    <EmptyState icon={Webhook} title={t("emptyTitle")} description={t("emptyDescription")} />
  );
  return (
    <Page title={t("title")} description={t("description")} actions={add}>
      <Card flush>
        <QueryState query={webhooks} empty={empty}>
          {({ items }) => (
            <Rows>
              {items.map((webhook) => (
                <WebhookRow key={webhook.id} webhook={webhook} onSecret={setSecret} />
              ))}
            </Rows>
          )}
        </QueryState>
      </Card>
      {adding && <AddDialog onSecret={setSecret} onClose={() => setAdding(false)} />}
      {secret && <SecretDialog secret={secret} onClose={() => setSecret(undefined)} />}
    </Page>
  );
}
