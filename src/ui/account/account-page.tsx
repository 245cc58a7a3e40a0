"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { MethodSections } from "@/ui/factors/method-sections";
import { Page } from "@/ui/kit/page";
import { DataSection } from "./data-section";
import { DevicesSection } from "./devices-section";
import { EmailSection } from "./email-section";
import { HistorySection } from "./history-section";
import { PasswordSection } from "./password-section";
import { ProfileSection } from "./profile-section";
import { SessionsSection } from "./sessions-section";

export function AccountPage(): ReactNode {
  const t = useTranslations("account");
  return (
    <div className="max-w-3xl">
      <Page title={t("title")} description={t("description")}>
        <ProfileSection />
        <EmailSection />
        <PasswordSection />
        <MethodSections />
        <SessionsSection />
        <DevicesSection />
        <HistorySection />
        <DataSection />
      </Page>
    </div>
  );
}
