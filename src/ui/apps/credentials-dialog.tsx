"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { Actions } from "@/ui/kit/form";
import { Secret } from "@/ui/kit/secret";
import type { App } from "./app-form";

export type Credentials = { app: App; secret: string };

type Props = Credentials & { onClose: () => void; onSetUp: (app: App) => void };

/** Shows an app's id and secret. Escape does not close it: the secret cannot be shown again. */
export function CredentialsDialog({ app, secret, onClose, onSetUp }: Props): ReactNode {
  const t = useTranslations();

  function setUp(): void {
    onClose();
    onSetUp(app);
  }

  return (
    <Dialog
      title={t("apps.secret.title", { name: app.name })}
      description={t("apps.secret.description")}
    >
      <Secret label={t("apps.secret.id")} value={app.id} />
      <Secret label={t("apps.secret.label")} value={secret} once />
      <Actions>
        {app.origins.length > 0 && <Button onClick={setUp}>{t("apps.setup.open")}</Button>}
        <Button variant="primary" onClick={onClose}>
          {t("common.done")}
        </Button>
      </Actions>
    </Dialog>
  );
}
