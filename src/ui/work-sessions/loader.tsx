"use client";

import { useQuery, useQueryClient } from "@tanstack/react-query";
import { type ReactNode, useEffect } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Page } from "@/ui/kit/page";
import { QueryState } from "@/ui/kit/states";
import { queriesOf, type View, type WorkSession } from "./view";

const POLL_MS = 5000;

type LoaderProps = { view: View; children: (workSession: WorkSession) => ReactNode };

/** Loads a work session. Devices write too, so it polls the row and reloads all on a change. */
export function WorkSessionLoader({ view, children }: LoaderProps): ReactNode {
  const t = useTranslations("workSessions");
  const queryClient = useQueryClient();
  const query = useQuery(
    queriesOf(view).get.queryOptions({ id: view.id }, { refetchInterval: POLL_MS }),
  );

  const updatedAt = query.data?.updatedAt;
  useEffect(() => {
    if (updatedAt)
      void queryClient.invalidateQueries(trpc.session.pathFilter(), { cancelRefetch: false });
  }, [updatedAt, queryClient]);

  const { reason } = readFailure(query.error);
  if (reason === "not_found" || reason === "invalid_input") {
    const back = view.isOwner
      ? { href: "/sessions", label: t("title") }
      : { href: "/demo", label: t("demo.title") };
    return <Page title={t("missing")} description={t("missingHint")} back={back} />;
  }
  return <QueryState query={query}>{children}</QueryState>;
}
