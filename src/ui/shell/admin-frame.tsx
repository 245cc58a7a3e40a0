"use client";

import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { EmptyState } from "@/ui/kit/states";
import { TabLinks } from "@/ui/kit/tabs";
import { PauseBanner } from "@/ui/mail/pause-banner";
import { useCurrentUser } from "@/ui/session/context";

const PAGES = [
  { href: "/admin", name: "overview" },
  { href: "/admin/users", name: "users" },
  { href: "/admin/devices", name: "devices" },
  { href: "/admin/audit", name: "audit" },
  { href: "/admin/apps", name: "apps" },
  { href: "/admin/mail", name: "mail" },
  { href: "/admin/policy", name: "policy" },
] as const;

export function AdminFrame({ children }: { children: ReactNode }): ReactNode {
  const t = useTranslations();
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
  const links = PAGES.map(({ href, name }) => ({ href, label: t(`shell.adminNav.${name}`) }));
  return (
    <>
      <div className="-mt-3">
        <TabLinks label={t("shell.adminNav.label")} links={links} />
      </div>
      <PauseBanner />
      {children}
    </>
  );
}
