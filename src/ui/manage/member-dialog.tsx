"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { KeyRound, Printer } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { useNameClient } from "@/ui/kit/client-name";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Notice } from "@/ui/kit/notice";
import { Row, Rows } from "@/ui/kit/rows";
import { QueryState } from "@/ui/kit/states";
import { RelativeTime, useFormatTime } from "@/ui/kit/time";
import { REFRESH_MS } from "@/ui/overview/refresh";
import type { Member } from "./member-row";

type MemberDialogProps = {
  member: Member;
  onChoose: (action: "reset" | "slip") => void;
  onClose: () => void;
};

export function MemberDialog({ member, onChoose, onClose }: MemberDialogProps): ReactNode {
  const t = useTranslations();
  const { id, name, username, email, active, state } = member;
  const description = (
    <span translate="no" className="wrap-anywhere">
      {username ?? email}
    </span>
  );
  if (!state) {
    return (
      <Dialog title={name} description={description} onClose={onClose}>
        <Notice>{t("manage.protected")}</Notice>
      </Dialog>
    );
  }
  const { lastSignInAt, expired, providerOnly } = state;
  return (
    <Dialog title={name} description={description} onClose={onClose}>
      {!active && <Notice tone="warning">{t("manage.disabled")}</Notice>}
      {expired && <Notice tone="warning">{t("manage.expired")}</Notice>}
      {providerOnly && <Notice>{t("errors.provider_only")}</Notice>}
      <Lockouts userId={id} state={state} />
      <Sessions userId={id} />
      <p className="text-sm text-muted">
        {lastSignInAt
          ? t.rich("manage.lastSignIn", { when: () => <RelativeTime value={lastSignInAt} /> })
          : t("manage.neverSignedIn")}
      </p>
      {active && !expired && !providerOnly && (
        <div className="grid gap-2">
          <Button icon={KeyRound} onClick={() => onChoose("reset")}>
            {t("manage.reset.open")}
          </Button>
          <Button icon={Printer} onClick={() => onChoose("slip")}>
            {t("manage.printSlip")}
          </Button>
        </div>
      )}
    </Dialog>
  );
}

type LockoutsProps = { userId: string; state: NonNullable<Member["state"]> };

function Lockouts({ userId, state }: LockoutsProps): ReactNode {
  const t = useTranslations("manage.lockout");
  const formatTime = useFormatTime();
  const clear = useMutation(trpc.manage.users.clearDelay.mutationOptions());
  const { passwordDelayEndsAt, secondFactorDelayEndsAt } = state;
  const action = (
    <Button busy={clear.isPending} onClick={() => clear.mutate({ userId })}>
      {t("clear")}
    </Button>
  );
  return (
    <>
      {passwordDelayEndsAt ? (
        <Notice tone="warning" action={action}>
          {t("password", { time: formatTime(passwordDelayEndsAt, "time") })}
        </Notice>
      ) : (
        clear.isSuccess && <Notice tone="success">{t("cleared")}</Notice>
      )}
      {secondFactorDelayEndsAt && (
        <Notice tone="warning">
          {t("secondFactor", { time: formatTime(secondFactorDelayEndsAt, "time") })}
        </Notice>
      )}
      <ErrorNotice error={clear.error} />
    </>
  );
}

function Sessions({ userId }: { userId: string }): ReactNode {
  const t = useTranslations("manage.sessions");
  const nameClient = useNameClient();
  const sessions = useQuery(
    trpc.manage.users.listSessions.queryOptions({ userId }, { refetchInterval: REFRESH_MS }),
  );
  const end = useMutation(trpc.manage.users.endSession.mutationOptions());
  return (
    <>
      <Card flush>
        <QueryState
          query={sessions}
          empty={<p className="px-5 py-3.5 text-sm text-muted">{t("none")}</p>}
        >
          {({ items }) => (
            <Rows>
              {items.map((session) => (
                <Row
                  key={session.id}
                  title={nameClient(session)}
                  detail={t.rich("active", {
                    when: () => <RelativeTime value={session.lastActiveAt} />,
                  })}
                  actions={
                    <Button
                      busy={end.isPending && end.variables.sessionId === session.id}
                      onClick={() => end.mutate({ userId, sessionId: session.id })}
                    >
                      {t("end")}
                    </Button>
                  }
                />
              ))}
            </Rows>
          )}
        </QueryState>
      </Card>
      <ErrorNotice error={end.error} />
    </>
  );
}
