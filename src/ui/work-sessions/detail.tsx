"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { titleOf } from "@/contract/work-sessions/model";
import { Badge } from "@/ui/kit/badge";
import { Page } from "@/ui/kit/page";
import { LocalTime } from "@/ui/kit/time";
import { AlertsSection } from "./alerts-section";
import { ChartSection } from "./chart-section";
import { ConversationSection } from "./conversation-section";
import { WorkSessionLoader } from "./loader";
import { OwnerActions } from "./owner-actions";
import { SettingsSection } from "./settings-section";
import { ModeBadge } from "./table";
import type { View } from "./view";

type DetailProps = { view: View; back?: { href: string; label: string } };

export function Detail({ view, back }: DetailProps): ReactNode {
  const t = useTranslations("workSessions");
  return (
    <WorkSessionLoader view={view}>
      {(workSession) => (
        <Page
          title={titleOf(workSession)}
          back={back}
          actions={view.isOwner && <OwnerActions workSession={workSession} />}
          description={
            <div className="flex flex-wrap items-center gap-2 text-sm">
              {workSession.isDemo && <Badge tone="info">{t("demo.badge")}</Badge>}
              <ModeBadge controlMode={workSession.controlMode} />
              <Badge>{t(`plantProfiles.${workSession.plantProfile}`)}</Badge>
              <LocalTime value={workSession.createdAt} />
            </div>
          }
        >
          <ChartSection view={view} />
          <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-[3fr_2fr]">
            <div className="flex min-w-0 flex-col gap-6 xl:order-last">
              <AlertsSection view={view} />
              <SettingsSection view={view} workSession={workSession} />
            </div>
            <ConversationSection view={view} />
          </div>
        </Page>
      )}
    </WorkSessionLoader>
  );
}
