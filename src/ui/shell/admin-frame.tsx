"use client";

import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { useCurrentUser } from "@/ui/browser-sessions/context";
import { ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { EmptyState } from "@/ui/kit/states";
import { TabLinks } from "@/ui/kit/tab-links";
import { PauseBanner } from "@/ui/mail/pause-banner";
import { useNavigation } from "./navigation-context";

export function AdminFrame({ children }: { children: ReactNode }): ReactNode {
  const t = useTranslations();
  const { adminTabs } = useNavigation();
  if (useCurrentUser().role !== "admin") {
    const home = <ButtonLink href="/">{t("common.goHome")}</ButtonLink>;
    return (
      <Page title={t("shell.adminNav.label")}>
        <Card flush>
          <EmptyState icon={Lock} title={t("shell.adminsOnly")} action={home} />
        </Card>
      </Page>
    );
  }
  return (
    <>
      <div className="-mt-3">
        <TabLinks label={t("shell.adminNav.label")} links={adminTabs} />
      </div>
      <PauseBanner />
      {children}
    </>
  );
}
