"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_WEBHOOK_URL_LENGTH, type WebhookKind } from "@/contract/webhooks";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { KindPicker } from "./kind-picker";

type Settings = { url: string; kinds: WebhookKind[] };

type FormDialogProps = {
  /** Without it, the form adds a webhook. */
  webhook?: Settings;
  saving: { isPending: boolean; error: unknown };
  onSave: (settings: Settings) => void;
  onClose: () => void;
};

export function FormDialog({ webhook, saving, onSave, onClose }: FormDialogProps): ReactNode {
  const t = useTranslations();
  const [kinds, setKinds] = useState(webhook?.kinds ?? []);
  return (
    <Dialog wide title={t(webhook ? "webhooks.form.editTitle" : "webhooks.add")} onClose={onClose}>
      <Form
        onSubmit={(field, _form, refuse) =>
          kinds.length > 0
            ? onSave({ url: field("url"), kinds })
            : refuse("kinds", t("webhooks.form.noKinds"))
        }
      >
        <TextField
          name="url"
          label={t("webhooks.form.url")}
          hint={t("webhooks.form.urlHint")}
          placeholder="https://hr.example.org/portero"
          defaultValue={webhook?.url}
          required
          maxLength={MAX_WEBHOOK_URL_LENGTH}
          inputMode="url"
          autoCapitalize="none"
          spellCheck={false}
        />
        <KindPicker value={kinds} onChange={setKinds} />
        <ErrorNotice error={saving.error} />
        <Actions>
          <Button onClick={onClose}>{t("common.cancel")}</Button>
          <Button type="submit" variant="primary" busy={saving.isPending}>
            {t(webhook ? "common.save" : "webhooks.form.create")}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
