"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { statusQuery } from "@/ui/browser-sessions/status";
import { Notice } from "@/ui/kit/notice";
import { useFormatTime } from "@/ui/kit/time";

/** Tells a pupil that they are in an exam, until when, and what is recorded. */
export function ExamBanner(): ReactNode {
  const t = useTranslations("exams.pupil");
  const formatTime = useFormatTime();
  // `SessionGate` keeps the status fresh.
  const exam = useQuery({ ...statusQuery, enabled: false }).data?.exam;
  if (!exam) return null;
  return (
    <Notice title={t("title", { time: formatTime(exam.endsAt, "time") })}>
      <p>{t(exam.seated ? "seated" : "notSeated", { name: exam.name })}</p>
      <p className="mt-1">{t("recorded")}</p>
    </Notice>
  );
}
