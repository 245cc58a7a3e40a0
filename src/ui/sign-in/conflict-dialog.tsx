"use client";

import { MonitorSmartphone } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Facts } from "@/ui/kit/card";
import { useNameClient } from "@/ui/kit/client-name";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions } from "@/ui/kit/form";
import { LocalTime } from "@/ui/kit/time";
import { type Flow, type StepNamed, useStep } from "./use-step";

type ConflictDialogProps = { sessions: StepNamed<"session_conflict">["sessions"]; flow: Flow };

export default function ConflictDialog({ sessions, flow }: ConflictDialogProps): ReactNode {
  const t = useTranslations();
  const nameClient = useNameClient();
  const takeover = useStep(flow, () => api.auth.forceLogin.mutate());
  return (
    <Dialog
      icon={MonitorSmartphone}
      title={t("signIn.conflict.title")}
      description={t("signIn.conflict.description", { count: sessions.length })}
      onClose={takeover.isPending ? undefined : flow.cancel}
    >
      {sessions.map((session) => (
        <div key={JSON.stringify(session)} className="rounded-xl border bg-canvas p-4">
          <Facts
            items={[
              { label: t("signIn.conflict.browser"), value: nameClient(session) },
              { label: t("signIn.conflict.address"), value: session.address },
              {
                label: t("signIn.conflict.lastActive"),
                value: <LocalTime value={session.lastActiveAt} />,
              },
            ]}
          />
        </div>
      ))}
      <p className="text-sm text-muted">{t("signIn.conflict.notYou")}</p>
      <ErrorNotice error={takeover.error} />
      <Actions>
        <Button disabled={takeover.isPending} onClick={flow.cancel}>
          {t("common.cancel")}
        </Button>
        <Button variant="primary" busy={takeover.isPending} onClick={() => takeover.mutate()}>
          {t("signIn.conflict.force")}
        </Button>
      </Actions>
    </Dialog>
  );
}
