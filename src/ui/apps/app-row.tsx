"use client";

import { useMutation } from "@tanstack/react-query";
import { AppWindow, KeyRound, Pencil, Route, Server, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { isWebUrl } from "@/contract/oidc-urls";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Menu } from "@/ui/kit/menu";
import { Row } from "@/ui/kit/rows";
import { LocalTime } from "@/ui/kit/time";
import { showToast } from "@/ui/kit/toast";
import { ReachLine } from "@/ui/logouts/reach-line";
import { GuideDialog } from "@/ui/oidc/guide-dialog";
import { type App, EditDialog } from "./app-form";
import { type Credentials, usesSecret } from "./credentials-dialog";
import { PathRulesDialog } from "./path-rules-dialog";

type AppRowProps = {
  app: App;
  onSetUp: (app: App) => void;
  onSecret: (credentials: Credentials) => void;
};

/** Where the app is: its origins, or else those of its redirect URIs. */
function listUrls({ origins, oidc }: App): string[] {
  if (origins.length > 0 || !oidc) return origins;
  return [...new Set(oidc.redirectUris.map((uri) => (isWebUrl(uri) ? new URL(uri).origin : uri)))];
}

export function AppRow(props: AppRowProps): ReactNode {
  const t = useTranslations("apps");
  const { app } = props;
  return (
    <Row
      icon={AppWindow}
      title={
        <>
          {app.name}
          {app.oidc && <Badge>OpenID Connect</Badge>}
          {app.acceptsTokens && <Badge tone="info">{t("acceptsTokens")}</Badge>}
          {app.pathRules.length > 0 && (
            <Badge>{t("pathRules.count", { count: app.pathRules.length })}</Badge>
          )}
          {app.limitedToGroups && app.groups.length === 0 && (
            <Badge tone="warning">{t("access.nobody")}</Badge>
          )}
        </>
      }
      detail={
        <>
          <p className="wrap-anywhere">{listUrls(app).join(" · ") || t("noOrigins")}</p>
          {app.groups.length > 0 && (
            <p className="wrap-anywhere">
              {t("access.onlyFor", { groups: app.groups.map(({ name }) => name).join(" · ") })}
            </p>
          )}
          {usesSecret(app) &&
            t.rich("secretAge", {
              date: () => <LocalTime value={app.secretCreatedAt} format="date" />,
            })}
          <ReachLine app={app} />
        </>
      }
      actions={<AppActions {...props} />}
    />
  );
}

function AppActions({ app, onSetUp, onSecret }: AppRowProps): ReactNode {
  const t = useTranslations("apps");
  const deleteLabel = useTranslations("common")("delete");
  const [dialog, setDialog] = useState<"guide" | "edit" | "paths" | "renew" | "delete">();
  const close = (): void => setDialog(undefined);
  const renew = useMutation(trpc.admin.apps.renewSecret.mutationOptions({ onSuccess: onSecret }));
  const remove = useMutation(
    trpc.admin.apps.delete.mutationOptions({ onSuccess: () => showToast(t("remove.done")) }),
  );
  const { id: appId, name } = app;

  function setUpProxy(): void {
    close();
    onSetUp(app);
  }

  return (
    <>
      <Button
        size="sm"
        className="self-center"
        onClick={app.oidc ? () => setDialog("guide") : setUpProxy}
      >
        {t(app.oidc ? "setup.signIn" : "setup.open")}
      </Button>
      <Menu
        label={t("actionsFor", { name })}
        items={[
          { label: t("edit"), icon: Pencil, onSelect: () => setDialog("edit") },
          { label: t("pathRules.open"), icon: Route, onSelect: () => setDialog("paths") },
          !!app.oidc && { label: t("setup.open"), icon: Server, onSelect: setUpProxy },
          usesSecret(app) && {
            label: t("secret.renew"),
            icon: KeyRound,
            onSelect: () => setDialog("renew"),
          },
          { label: deleteLabel, icon: Trash2, danger: true, onSelect: () => setDialog("delete") },
        ]}
      />
      {dialog === "guide" && app.oidc && (
        <GuideDialog app={app} oidc={app.oidc} onClose={close} onSetUpProxy={setUpProxy} />
      )}
      {dialog === "edit" && <EditDialog app={app} onClose={close} />}
      {dialog === "paths" && <PathRulesDialog app={app} onClose={close} />}
      <ConfirmDialog
        open={dialog === "renew"}
        onClose={close}
        title={t("secret.renewTitle", { name })}
        description={t(app.oidc ? "secret.renewOidcDescription" : "secret.renewDescription")}
        confirmLabel={t("secret.renew")}
        onConfirm={() => renew.mutateAsync({ appId })}
      />
      <ConfirmDialog
        open={dialog === "delete"}
        onClose={close}
        title={t("remove.title", { name })}
        description={t(app.oidc ? "remove.oidcDescription" : "remove.description")}
        confirmLabel={deleteLabel}
        danger
        onConfirm={() => remove.mutateAsync({ appId })}
      />
    </>
  );
}
