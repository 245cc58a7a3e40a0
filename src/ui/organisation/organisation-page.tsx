"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { QueryState } from "@/ui/kit/states";
import { FeaturesSection } from "./features-section";
import { LookForm } from "./look-form";

export function OrganisationPage(): ReactNode {
  const t = useTranslations("organisation");
  const settings = useQuery(trpc.admin.organisation.get.queryOptions());
  return (
    <Page title={t("title")} description={t("description")}>
      <Section title={t("look.title")} description={t("look.description")}>
        <QueryState query={settings}>{(saved) => <LookForm saved={saved} />}</QueryState>
      </Section>
      <FeaturesSection />
    </Page>
  );
}
