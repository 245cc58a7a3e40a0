"use client";

import { useMutation } from "@tanstack/react-query";
import { CircleStop, ClockPlus, FileText, Wifi } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { FormDialog } from "@/ui/groups/form-dialog";
import { Button } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Menu } from "@/ui/kit/menu";
import { useFormatTime } from "@/ui/kit/time";
import { showErrorToast, showToast } from "@/ui/kit/toast";
import { EXAMS_PAGE, type Exam } from "./exam-summary";
import { LimitFields, type LimitsDraft, toLimits } from "./limit-fields";

const EXTENSIONS_MINUTES = [5, 10, 15, 30, 60];
const MINUTE_MS = 60_000;

/** What can be done to an exam as a whole, while it is not over. */
export function ExamActions({ exam }: { exam: Exam }): ReactNode {
  const t = useTranslations("exams");
  const router = useRouter();
  const formatTime = useFormatTime();
  const [opened, setOpened] = useState<"end" | "limits">();
  const close = (): void => setOpened(undefined);
  const end = useMutation(trpc.manage.exams.end.mutationOptions());
  const extend = useMutation(
    trpc.manage.exams.extend.mutationOptions({
      onSuccess: ({ endsAt }) =>
        showToast(t("board.extended", { time: formatTime(endsAt, "time") })),
      onError: showErrorToast,
    }),
  );
  if (exam.state !== "running" && exam.state !== "scheduled") return null;

  const examId = exam.id;
  const stop = exam.state === "running" ? "end" : "cancel";
  const extensions = EXTENSIONS_MINUTES.map((minutes) => ({
    label: t("board.extendBy", { minutes }),
    onSelect() {
      const endsAt = new Date(Date.parse(exam.endsAt) + minutes * MINUTE_MS).toISOString();
      extend.mutate({ examId, endsAt });
    },
  }));
  const openReport = (): void => router.push(`${EXAMS_PAGE}/${examId}/report`);
  return (
    <>
      <Menu label={t("board.extend")} icon={ClockPlus} showLabel items={extensions} />
      <Button variant="danger-outline" icon={CircleStop} onClick={() => setOpened("end")}>
        {t(`board.${stop}`)}
      </Button>
      <Menu
        label={t("board.more")}
        items={[
          { label: t("limits.change"), icon: Wifi, onSelect: () => setOpened("limits") },
          stop === "end" && { label: t("openReport"), icon: FileText, onSelect: openReport },
        ]}
      />
      <ConfirmDialog
        open={opened === "end"}
        onClose={close}
        title={t(`board.${stop}Title`)}
        description={t(`board.${stop}Hint`)}
        confirmLabel={t(`board.${stop}`)}
        danger
        onConfirm={() => end.mutateAsync({ examId })}
      />
      {opened === "limits" && <LimitsDialog exam={exam} onClose={close} />}
    </>
  );
}

function LimitsDialog({ exam, onClose }: { exam: Exam; onClose: () => void }): ReactNode {
  const t = useTranslations();
  const [limits, setLimits] = useState<LimitsDraft>({
    networks: exam.networks.join(" "),
    appIds: exam.appIds,
  });
  const save = useMutation(trpc.manage.exams.setLimits.mutationOptions({ onSuccess: onClose }));
  return (
    <FormDialog
      title={t("exams.limits.change")}
      submitLabel={t("common.save")}
      state={save}
      onSubmit={() => save.mutate({ examId: exam.id, ...toLimits(limits) })}
      onClose={onClose}
    >
      <LimitFields
        groupId={exam.groupId ?? ""}
        value={limits}
        onChange={setLimits}
        allowed={exam.apps}
      />
    </FormDialog>
  );
}
