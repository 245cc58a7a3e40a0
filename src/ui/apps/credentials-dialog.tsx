"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { Actions } from "@/ui/kit/form";
import { Secret } from "@/ui/kit/secret";
import { GuideDialog } from "@/ui/oidc/guide-dialog";
import type { App } from "./app-form";

export type Credentials = { app: App; secret: string };

/** A public client has no use for its secret, unless it also looks device tokens up. */
export function usesSecret({ oidc, acceptsTokens }: App): boolean {
  return !oidc?.publicClient || acceptsTokens;
}

type Props = Credentials & { onClose: () => void; onSetUp: (app: App) => void };

/** Shows an app's id and secret. Escape does not close it: the secret cannot be shown again. */
export function CredentialsDialog({ app, secret, onClose, onSetUp }: Props): ReactNode {
  const t = useTranslations();

  function setUp(): void {
    onClose();
    onSetUp(app);
  }

  if (app.oidc) {
    const shown = usesSecret(app) ? secret : undefined;
    return (
      <GuideDialog
        app={app}
        oidc={app.oidc}
        secret={shown}
        onClose={onClose}
        onSetUpProxy={setUp}
      />
    );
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
