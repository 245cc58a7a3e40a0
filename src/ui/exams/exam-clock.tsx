"use client";

import { FileText } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { joinClasses } from "@/ui/kit/classes";
import { Progress } from "@/ui/kit/progress";
import { useFormatTime } from "@/ui/kit/time";
import { EXAMS_PAGE } from "./exam-summary";
import type { Board } from "./use-board";

const MINUTE_MS = 60_000;

function useClockWords({ exam, now }: Board): [headline: string, detail: string] {
  const t = useTranslations("exams.clock");
  const formatTime = useFormatTime();
  if (exam.state === "scheduled")
    return [t("notYet"), t("startsAt", { time: formatTime(exam.startsAt) })];
  if (exam.state !== "running")
    return [t(exam.state === "ended" ? "over" : "cancelled"), t("overHint")];
  const isExtraTime = exam.endsAt <= now;
  const end = isExtraTime ? exam.closesAt : exam.endsAt;
  const minutes = Math.ceil((Date.parse(end) - Date.parse(now)) / MINUTE_MS);
  const detail = isExtraTime ? t("extraOnly") : t("endsAt", { time: formatTime(end, "time") });
  return [t("left", { minutes }), detail];
}

/** How much time is left, and how many pupils are seated. */
export function ExamClock({ board, large }: { board: Board; large: boolean }): ReactNode {
  const t = useTranslations("exams");
  const [headline, detail] = useClockWords(board);
  const { exam, items } = board;
  const expected = items.filter(({ status }) => status !== "excused" && status !== "exempt");
  const [seated, total] = [expected.filter(({ seat }) => seat).length, expected.length];
  const figure = joinClasses(
    "font-display font-medium tabular-nums",
    large ? "text-5xl" : "text-2xl sm:text-3xl",
  );
  return (
    <Card className="flex flex-wrap items-center justify-between gap-x-10 gap-y-3">
      <div>
        <p className={figure}>{headline}</p>
        <p className={joinClasses("mt-0.5 text-muted", large && "text-2xl")}>{detail}</p>
      </div>
      {exam.state === "running" && (
        <div className="flex flex-col gap-2 max-sm:w-full sm:min-w-64">
          <p className={joinClasses(figure, !large && "max-sm:text-lg")}>
            {t("clock.seated", { seated, total })}
          </p>
          <Progress label={t("clock.seatedLabel")} value={seated} max={Math.max(1, total)} />
        </div>
      )}
      {exam.state === "ended" && (
        <ButtonLink variant="primary" icon={FileText} href={`${EXAMS_PAGE}/${exam.id}/report`}>
          {t("openReport")}
        </ButtonLink>
      )}
    </Card>
  );
}
