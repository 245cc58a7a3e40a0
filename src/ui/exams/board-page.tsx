"use client";

import { Maximize2, Minimize2 } from "lucide-react";
import { useParams } from "next/navigation";
import { type ReactNode, useEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { Page } from "@/ui/kit/page";
import { ExamActions } from "./exam-actions";
import { ExamClock } from "./exam-clock";
import { EXAMS_PAGE, ExamPlaceholder, ExamSummary, isMissing } from "./exam-summary";
import { Pupils } from "./pupils";
import { useBoard } from "./use-board";

/** Fills the screen while `large`, where the browser can. Leaving full screen leaves the view. */
function useLargeView(): [boolean, (large: boolean) => void] {
  const [large, setLarge] = useState(false);
  useEffect(() => {
    if (!large) return;
    const follow = (): void => setLarge(document.fullscreenElement !== null);
    document.documentElement.requestFullscreen?.().catch(() => undefined);
    document.addEventListener("fullscreenchange", follow);
    return () => {
      document.removeEventListener("fullscreenchange", follow);
      if (document.fullscreenElement) void document.exitFullscreen();
    };
  }, [large]);
  return [large, setLarge];
}

export function BoardPage(): ReactNode {
  const t = useTranslations("exams");
  const query = useBoard(useParams<{ id: string }>().id);
  const [large, setLarge] = useLargeView();
  const board = query.data;
  if (!board || isMissing(query.error)) return <ExamPlaceholder query={query} />;

  const { exam, items } = board;
  const content = (
    <>
      {query.error && <Notice tone="danger">{t("board.stale")}</Notice>}
      <ExamClock board={board} large={large} />
      {(exam.state === "running" || exam.state === "scheduled") && (
        <Pupils examId={exam.id} running={exam.state === "running"} items={items} large={large} />
      )}
    </>
  );
  if (large) {
    return (
      <div
        data-fills-screen
        className="fixed inset-0 z-30 flex flex-col gap-6 overflow-y-auto bg-canvas p-4 *:shrink-0 sm:p-8"
      >
        <div className="flex flex-wrap items-center justify-between gap-4">
          <h1 className="min-w-0 font-display text-4xl font-medium tracking-tight">{exam.name}</h1>
          <Button icon={Minimize2} onClick={() => setLarge(false)}>
            {t("board.leaveLarge")}
          </Button>
        </div>
        {content}
      </div>
    );
  }
  const actions = (
    <>
      {exam.state === "running" && (
        <Button icon={Maximize2} className="max-sm:hidden" onClick={() => setLarge(true)}>
          {t("board.large")}
        </Button>
      )}
      <ExamActions exam={exam} />
    </>
  );
  return (
    <Page
      title={exam.name}
      description={<ExamSummary exam={exam} />}
      back={{ href: EXAMS_PAGE, label: t("title") }}
      actions={actions}
    >
      {content}
    </Page>
  );
}
