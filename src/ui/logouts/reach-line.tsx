"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { App } from "@/ui/apps/app-form";
import { Badge } from "@/ui/kit/badge";
import { ReachDialog } from "./reach-dialog";
import { REACH_TONES, useReach } from "./use-reach";

/** A line of an app's row, which says how a sign-out gets to it. */
export function ReachLine({ app }: { app: App }): ReactNode {
  const t = useTranslations("logouts");
  const [open, setOpen] = useState(false);
  const found = useReach(app.id);
  if (!found) return null;
  const { reach, logouts } = found;
  const isFailing = !!logouts?.error;
  return (
    <div className="mt-1.5 flex flex-wrap items-center gap-x-2 gap-y-1">
      <Badge tone={isFailing && reach === "logout" ? "neutral" : REACH_TONES[reach]}>
        {t(`reach.${reach}.badge`)}
      </Badge>
      {found.isProxyMissing && <Badge tone="warning">{t("noProxy.badge")}</Badge>}
      {isFailing && <Badge tone="danger">{t("failing")}</Badge>}
      <button
        type="button"
        aria-label={t("detailsFor", { name: app.name })}
        className="link cursor-pointer py-0.5"
        onClick={() => setOpen(true)}
      >
        {t("details")}
      </button>
      {open && <ReachDialog app={app} onClose={() => setOpen(false)} />}
    </div>
  );
}
