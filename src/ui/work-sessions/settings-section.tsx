"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { titleOf } from "@/contract/work-sessions/model";
import { trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { Switch } from "@/ui/kit/choice";
import { showErrorToast } from "@/ui/kit/toast";
import type { View, WorkSession } from "./view";

export function SettingsSection({
  view,
  workSession,
}: {
  view: View;
  workSession: WorkSession;
}): ReactNode {
  const t = useTranslations("workSessions");
  const { id, purpose, limits, ethics } = workSession;
  return (
    <Section title={t("settings")}>
      <div className="flex flex-col gap-4">
        {view.isOwner && <ModeSwitch workSession={workSession} />}
        <dl className="flex flex-col gap-4 text-sm">
          {purpose !== titleOf(workSession) && <Setting label={t("purpose")} text={purpose} />}
          <Setting label={t("limits")} text={limits || t("notStated")} />
          <Setting label={t("ethics")} text={ethics || t("notStated")} />
          {view.isOwner && <Setting label={t("id")} text={id} />}
        </dl>
      </div>
    </Section>
  );
}

function Setting({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <div>
      <dt className="font-medium">{label}</dt>
      <dd className="whitespace-pre-wrap text-muted wrap-anywhere">{text}</dd>
    </div>
  );
}

/** Sets the control mode. It sends the chosen one: a toggle could undo a change made elsewhere. */
function ModeSwitch({ workSession: { id, controlMode } }: { workSession: WorkSession }): ReactNode {
  const t = useTranslations("workSessions");
  const update = useMutation(trpc.session.update.mutationOptions({ onError: showErrorToast }));
  return (
    <Switch
      label={t("controlModes.controlled")}
      hint={t(`controlModeHints.${controlMode}`)}
      checked={controlMode === "controlled"}
      onChange={({ target }) =>
        update.mutate({ id, controlMode: target.checked ? "controlled" : "observed" })
      }
    />
  );
}
