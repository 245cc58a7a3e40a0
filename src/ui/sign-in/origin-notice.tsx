"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Notice } from "@/ui/kit/notice";

/** Warns when the page was not opened at `APP_URL`, since signing in works only there. */
export function OriginNotice(): ReactNode {
  const t = useTranslations("signIn.wrongOrigin");
  const appUrl = useQuery(trpc.auth.config.queryOptions()).data?.appUrl;
  if (!appUrl || appUrl === location.origin) return null;
  return (
    <Notice tone="warning" title={t("title")}>
      {t.rich("description", {
        appUrl,
        origin: location.origin,
        link: (text) => (
          <a href={appUrl + location.pathname + location.search} className="link">
            {text}
          </a>
        ),
      })}
    </Notice>
  );
}
