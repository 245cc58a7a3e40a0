"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useCallback, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_EXTRA_MINUTES } from "@/contract/exams";
import { trpc } from "@/ui/api/client";
import { FormDialog } from "@/ui/groups/form-dialog";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { TextField } from "@/ui/kit/field";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import type { Pupil } from "./use-board";

type Question = { action: "release" | "excuse" | "extraTime"; pupils: Pupil[] };
type SeatAction = Question["action"] | "dismiss" | "include";

/** Does something to pupils' seats, after asking if it needs that. */
export type Act = (action: SeatAction, pupils: Pupil[]) => void;

const idsOf = (pupils: Pupil[]): string[] => pupils.map(({ userId }) => userId);

/** Returns a stable function for the actions, and the dialog that one of them has opened. */
export function useSeatActions(examId: string, onDone: () => void): [Act, ReactNode] {
  const [question, setQuestion] = useState<Question>();
  const outcomes = { onSuccess: onDone, onError: showErrorToast };
  const { mutate: dismiss } = useMutation(trpc.manage.exams.dismiss.mutationOptions(outcomes));
  const { mutate: excuse } = useMutation(trpc.manage.exams.excuse.mutationOptions(outcomes));
  const act = useCallback<Act>(
    (action, pupils) => {
      const which = { examId, userIds: idsOf(pupils) };
      if (action === "dismiss") dismiss(which);
      else if (action === "include") excuse({ ...which, excused: false });
      else setQuestion({ action, pupils });
    },
    [examId, dismiss, excuse],
  );
  const dialog = question && (
    <SeatDialog
      {...question}
      examId={examId}
      onDone={onDone}
      onClose={() => setQuestion(undefined)}
    />
  );
  return [act, dialog];
}

type SeatDialogProps = Question & { examId: string; onDone: () => void; onClose: () => void };

function SeatDialog({ action, pupils, examId, onDone, onClose }: SeatDialogProps): ReactNode {
  const t = useTranslations("exams.actions");
  const saveLabel = useTranslations("common")("save");
  const { exams } = trpc.manage;
  const release = useMutation(exams.release.mutationOptions({ onSuccess: onDone }));
  const excuse = useMutation(exams.excuse.mutationOptions({ onSuccess: onDone }));
  const extra = useMutation(exams.setExtraTime.mutationOptions({ onSuccess: onDone }));
  const which = { examId, userIds: idsOf(pupils) };
  const who = { count: pupils.length, name: pupils[0]?.name ?? "" };

  if (action === "extraTime") {
    return (
      <FormDialog
        title={t("extraTitle", who)}
        submitLabel={saveLabel}
        state={extra}
        onSubmit={(field) =>
          extra.mutate({ ...which, minutes: Number(field("minutes")) }, { onSuccess: onClose })
        }
        onClose={onClose}
      >
        <TextField
          name="minutes"
          type="number"
          label={t("extraMinutes")}
          hint={t("extraHint")}
          required
          min={0}
          max={MAX_EXTRA_MINUTES}
          defaultValue={pupils[0]?.extraMinutes || 15}
        />
      </FormDialog>
    );
  }

  async function confirm(): Promise<void> {
    if (action === "excuse") await excuse.mutateAsync(which);
    else showToast(t("released", { count: (await release.mutateAsync(which)).changed }));
  }
  return (
    <ConfirmDialog
      title={t(`${action}Title`, who)}
      description={t(`${action}Hint`)}
      confirmLabel={t(action)}
      onConfirm={confirm}
      onClose={onClose}
    />
  );
}
