"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { useFormatTime } from "@/ui/kit/time";
import { SignInCard } from "@/ui/shell/sign-in-card";
import { findReturnUrl } from "@/ui/sign-in/return-url";

async function goOn(): Promise<void> {
  location.replace(await findReturnUrl());
}

/** The notice of an exam, between a pupil's sign-in and the app that they were going to. */
export function NoticePage(): ReactNode {
  const t = useTranslations();
  const formatTime = useFormatTime();
  const { data, isPending } = useQuery(trpc.auth.status.queryOptions());
  if (isPending) return null;
  const exam = data?.exam;
  return (
    <SignInCard
      title={
        exam
          ? t("exams.pupil.title", { time: formatTime(exam.endsAt, "time") })
          : t("exams.pupil.none")
      }
      description={exam && t("exams.pupil.seated", { name: exam.name })}
    >
      {exam && <Notice>{t("exams.pupil.recorded")}</Notice>}
      <Button variant="primary" onClick={goOn}>
        {t("common.continue")}
      </Button>
    </SignInCard>
  );
}
