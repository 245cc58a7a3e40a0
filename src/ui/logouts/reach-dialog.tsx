"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { App } from "@/ui/apps/app-form";
import { Dialog } from "@/ui/kit/dialog";
import { Notice } from "@/ui/kit/notice";
import { Deliveries } from "./deliveries";
import { IdleForm } from "./idle-form";
import { REACH_TONES, useReach } from "./use-reach";

export function ReachDialog({ app, onClose }: { app: App; onClose: () => void }): ReactNode {
  const t = useTranslations("logouts");
  const found = useReach(app.id, { refresh: true });
  return (
    <Dialog wide={!!app.oidc} title={t("title", { name: app.name })} onClose={onClose}>
      {found && (
        <Notice
          tone={
            found.logouts?.error && found.reach === "logout" ? "neutral" : REACH_TONES[found.reach]
          }
          title={t(`reach.${found.reach}.badge`)}
        >
          {t(`reach.${found.reach}.text`)}
          {found.reach === "next_request" && found.logouts && ` ${t("reach.alsoLogout")}`}
        </Notice>
      )}
      {found?.isProxyMissing && (
        <Notice tone="warning" title={t("noProxy.badge")}>
          {t("noProxy.text")}
        </Notice>
      )}
      {app.oidc && <IdleForm appId={app.id} oidc={app.oidc} />}
      {found?.logouts && <Deliveries appId={app.id} {...found.logouts} />}
    </Dialog>
  );
}
