"use client";

import { Download, Upload } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { UserFilter } from "@/contract/admin-users";
import { ButtonLink } from "@/ui/kit/button";
import { useHydrated } from "@/ui/kit/use-hydrated";
import { findRegionalSeparator } from "./requests";

/** The user list's buttons. The export holds every user who matches `filter`. */
export function RosterLinks({ filter }: { filter: UserFilter }): ReactNode {
  const t = useTranslations("roster");
  const separator = useHydrated() ? findRegionalSeparator() : undefined;
  const given = Object.entries({ ...filter, separator }).filter(
    ([, value]) => value !== undefined && value !== "",
  );
  const query = new URLSearchParams(given.map(([key, value]) => [key, String(value)]));
  return (
    <>
      <ButtonLink href={`/api/roster/export?${query}`} download icon={Download}>
        {t("exportLink")}
      </ButtonLink>
      <ButtonLink href="/admin/users/import" icon={Upload}>
        {t("importLink")}
      </ButtonLink>
    </>
  );
}
