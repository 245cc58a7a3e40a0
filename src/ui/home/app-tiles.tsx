"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useId } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { ErrorNotice } from "@/ui/kit/error-notice";

/** The apps that the user may open. An app with no origin has no page, and so no tile. */
export function AppTiles(): ReactNode {
  const t = useTranslations("home");
  const titleId = useId();
  const { data, error } = useQuery(trpc.account.apps.list.queryOptions());
  const apps = data?.items.flatMap(({ url, ...app }) => (url ? { ...app, url } : [])) ?? [];
  if (apps.length === 0) return <ErrorNotice error={error} />;
  return (
    <section aria-labelledby={titleId}>
      <h2 id={titleId} className="mb-3 text-base font-semibold">
        {t("apps")}
      </h2>
      <ul className="grid grid-cols-2 gap-3 sm:grid-cols-[repeat(auto-fill,minmax(10rem,1fr))] sm:gap-4">
        {apps.map(({ id, name, url }) => (
          <li key={id} className="grid min-w-0 grid-cols-1">
            <a
              href={url}
              className="flex flex-col items-center gap-1 rounded-xl border bg-surface px-3 py-5 text-center shadow-card hover:border-accent"
            >
              <span
                aria-hidden="true"
                data-initial={/[\p{L}\p{N}]/u.exec(name)?.[0]}
                className="mb-2 grid size-14 place-items-center rounded-2xl bg-accent font-display text-2xl font-medium text-on-accent uppercase before:content-[attr(data-initial)]"
              />
              <span className="font-semibold wrap-anywhere">{name}</span>
              <span className="max-w-full truncate text-xs text-muted">{new URL(url).host}</span>
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
