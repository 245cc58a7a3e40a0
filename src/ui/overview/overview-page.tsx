"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useFormatter, useTranslations } from "use-intl";
import { AlertsSection } from "@/ui/alerts/alerts-section";
import { trpc } from "@/ui/api/client";
import { Stat } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { ActivitySection } from "./activity-section";
import { ChecklistSection } from "./checklist-section";
import { DelayedNetworksSection } from "./delayed-networks-section";
import { DiskWarning } from "./disk-warning";
import { OnlineSection } from "./online-section";
import { LIVE } from "./refresh";

const UNKNOWN = "–";

export function OverviewPage(): ReactNode {
  const t = useTranslations("overview");
  const formatter = useFormatter();
  const online = useQuery(trpc.admin.overview.countOnline.queryOptions(undefined, LIVE)).data;
  const open = useQuery(trpc.admin.alerts.countOpen.queryOptions(undefined, LIVE)).data;
  return (
    <Page title={t("title")} description={t("description")}>
      <DiskWarning />
      <ChecklistSection />
      <div className="grid grid-cols-2 gap-4 sm:gap-6">
        <Stat
          label={t("online.people")}
          value={online ? formatter.number(online.users) : UNKNOWN}
          hint={online ? t("online.sessions", { count: online.sessions }) : UNKNOWN}
        />
        <Stat
          label={t("alerts.openCount")}
          value={open === undefined ? UNKNOWN : formatter.number(open)}
          hint={open === undefined ? UNKNOWN : t("alerts.openHint", { count: open })}
        />
      </div>
      <DelayedNetworksSection />
      <ActivitySection />
      <AlertsSection />
      <OnlineSection />
    </Page>
  );
}
