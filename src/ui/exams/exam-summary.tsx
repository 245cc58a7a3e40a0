"use client";

import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Card } from "@/ui/kit/card";
import { Page } from "@/ui/kit/page";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { useFormatTime } from "@/ui/kit/time";

export type Exam = Outputs["manage"]["exams"]["create"];

export const EXAMS_PAGE = "/manage/exams";

/** Such as "Year 9 · 2 Jun 2031, 09:00 – 10:00". */
export function useDescribeExam(): (exam: Omit<Exam, "apps">) => string {
  const t = useTranslations("exams");
  const formatTime = useFormatTime();
  return ({ groupName, startsAt, endsAt, closesAt, state }) => {
    const end = state === "ended" && closesAt < endsAt ? closesAt : endsAt;
    return `${groupName ?? t("deletedGroup")} · ${formatTime(startsAt)} – ${formatTime(end, "time")}`;
  };
}

/** An exam's group, times and limits, for under a page's title. */
export function ExamSummary({ exam }: { exam: Exam }): ReactNode {
  const t = useTranslations("exams.limits");
  const describeExam = useDescribeExam();
  const { networks, appIds, apps } = exam;
  const appNames = apps.map(({ name }) => name).join(", ") || "–";
  return (
    <>
      <p>{describeExam(exam)}</p>
      <p className="text-sm">
        {networks.length > 0 ? t("networks", { list: networks.join(", ") }) : t("anyNetwork")}
        {" · "}
        {appIds.length > 0 ? t("apps", { list: appNames }) : t("anyApp")}
      </p>
    </>
  );
}

export function isMissing(error: unknown): boolean {
  const { reason } = readFailure(error);
  return reason === "not_found" || reason === "invalid_input" || reason === "manager_required";
}

type Query = Parameters<typeof QueryState>[0]["query"];

/** The page of an exam that is loading, could not be loaded, or does not exist. */
export function ExamPlaceholder({ query }: { query: Query }): ReactNode {
  const t = useTranslations("exams");
  return (
    <Page title={t("title")} back={{ href: EXAMS_PAGE, label: t("title") }}>
      <Card flush>
        {isMissing(query.error) ? (
          <EmptyState icon={SearchX} title={t("notFound")} description={t("notFoundHint")} />
        ) : (
          <QueryState query={query}>{() => null}</QueryState>
        )}
      </Card>
    </Page>
  );
}
