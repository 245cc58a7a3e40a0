"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Laptop } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { SessionRow } from "@/ui/account/session-row";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Rows } from "@/ui/kit/rows";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { AccessDialog } from "./access-dialog";

export function SessionsSection({ userId, name }: { userId: string; name: string }): ReactNode {
  const t = useTranslations();
  const [confirming, setConfirming] = useState(false);
  const sessions = useQuery(trpc.admin.users.listSessions.queryOptions({ userId }));
  const end = useMutation(
    trpc.admin.users.endSession.mutationOptions({
      onSuccess: ({ ended }) => showToast(t("account.sessions.ended", { count: ended })),
      onError: showErrorToast,
    }),
  );
  const endAll = (
    <Button size="sm" onClick={() => setConfirming(true)}>
      {t("users.actions.endSessions.label")}
    </Button>
  );
  return (
    <Section title={t("users.sessions.title")} actions={endAll} flush>
      <QueryState
        query={sessions}
        empty={<EmptyState icon={Laptop} title={t("users.sessions.empty")} />}
      >
        {({ items }) => (
          <Rows>
            {items.map((session) => (
              <SessionRow
                key={session.id}
                session={session}
                actions={
                  <Button
                    size="sm"
                    busy={end.isPending && end.variables.sessionId === session.id}
                    onClick={() => end.mutate({ userId, sessionId: session.id })}
                  >
                    {t("account.sessions.end")}
                  </Button>
                }
              />
            ))}
          </Rows>
        )}
      </QueryState>
      {confirming && (
        <AccessDialog
          change={{ action: "endSessions", of: { userIds: [userId] } }}
          name={name}
          onClose={() => setConfirming(false)}
        />
      )}
    </Section>
  );
}
