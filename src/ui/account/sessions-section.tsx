"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Rows } from "@/ui/kit/rows";
import { QueryState } from "@/ui/kit/states";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { SessionRow } from "./session-row";

export function SessionsSection(): ReactNode {
  const t = useTranslations("account.sessions");
  const sessions = useQuery(trpc.account.sessions.list.queryOptions());
  const outcome = {
    onSuccess: ({ ended }: { ended: number }) => showToast(t("ended", { count: ended })),
    onError: showErrorToast,
  };
  const end = useMutation(trpc.account.sessions.end.mutationOptions(outcome));
  const endOthers = useMutation(trpc.account.sessions.endOthers.mutationOptions(outcome));
  const hasOthers = sessions.data?.items.some(({ current }) => !current);
  return (
    <Section
      id="sessions"
      title={t("title")}
      description={t("description")}
      flush
      actions={
        hasOthers && (
          <Button
            variant="danger-outline"
            busy={endOthers.isPending}
            onClick={() => endOthers.mutate()}
          >
            {t("endOthers")}
          </Button>
        )
      }
    >
      <QueryState query={sessions}>
        {({ items }) => (
          <Rows>
            {items.map((session) => (
              <SessionRow
                key={session.id}
                session={session}
                actions={
                  !session.current && (
                    <Button
                      size="sm"
                      busy={end.isPending && end.variables.sessionId === session.id}
                      onClick={() => end.mutate({ sessionId: session.id })}
                    >
                      {t("end")}
                    </Button>
                  )
                }
              />
            ))}
          </Rows>
        )}
      </QueryState>
    </Section>
  );
}
