"use client";

import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { LogoMark } from "@/ui/kit/logo";
import { EndedNotice } from "./ended-notice";
import type { Status } from "./status";

type SessionPlaceholderProps = {
  ended: Status["ended"] | undefined;
  query: UseQueryResult<Status>;
};

/** What a private page shows before the session is confirmed, and after it has ended. */
export function SessionPlaceholder({ ended, query }: SessionPlaceholderProps): ReactNode {
  const t = useTranslations("common");
  const retry = (
    <Button size="sm" busy={query.isFetching} onClick={() => query.refetch()}>
      {t("retry")}
    </Button>
  );
  return (
    <main className="mx-auto flex min-h-dvh max-w-104 flex-col justify-center gap-6 p-4">
      <h1 className="sr-only">{t("loading")}</h1>
      <LogoMark className="mx-auto h-10 max-w-40 animate-pulse" />
      {ended ? <EndedNotice ended={ended} /> : <ErrorNotice error={query.error} action={retry} />}
    </main>
  );
}
