"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Notice } from "@/ui/kit/notice";

/** Signing in cannot work from any address but `APP_URL`, so say so before anyone tries. */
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
