"use client";

import { useQuery } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Outputs, trpc } from "@/ui/api/client";
import { ButtonLink } from "@/ui/kit/button";
import { Section, Stat } from "@/ui/kit/card";
import { Notice } from "@/ui/kit/notice";
import { Page } from "@/ui/kit/page";
import { type Column, Table } from "@/ui/kit/table";
import { useFormatTime } from "@/ui/kit/time";
import { toQueryString } from "@/ui/kit/url-filters";
import { findRegionalSeparator } from "@/ui/roster/requests";
import { EXAMS_PAGE, ExamPlaceholder, ExamSummary } from "./exam-summary";
import { Place } from "./place";

type Report = Outputs["manage"]["exams"]["report"];
type Item = Report["items"][number];

/** `day` is the exam's start. An event of another day shows its date too. */
function Timeline({ events, day }: { events: Report["events"]; day: string }): ReactNode {
  const t = useTranslations("exams.report");
  const formatTime = useFormatTime();
  if (events.length === 0) return null;
  const isSameDay = (at: string): boolean =>
    new Date(at).toDateString() === new Date(day).toDateString();
  return (
    <ol className="flex flex-col gap-1 text-sm">
      {events.map((event, index) => {
        const { at, kind, by, address, otherExam } = event;
        const key = `events.${kind}` as "events.exam.blocked";
        const values = { cause: event.cause ?? "", minutes: event.minutes ?? 0 };
        return (
          <li key={index} className="flex gap-x-2.5 max-md:flex-col">
            <time
              dateTime={at}
              title={formatTime(at, "exact")}
              className="shrink-0 text-muted tabular-nums"
            >
              {formatTime(at, isSameDay(at) ? "time" : "full")}
            </time>
            <span>
              <span className="font-medium">{t.has(key) ? t(key, values) : kind}</span>{" "}
              <span className="text-muted">
                {by && t("by", { name: by })}
                {otherExam && t("overlaps", { name: otherExam })}
                {address && (
                  <>
                    · <Place place={event} />
                  </>
                )}
              </span>
            </span>
          </li>
        );
      })}
    </ol>
  );
}

function PupilsTable({ exam, items }: Report): ReactNode {
  const t = useTranslations("exams");
  const formatTime = useFormatTime();
  const columns: Column<Item>[] = [
    {
      header: t("report.pupil"),
      className: "align-top",
      cell: (item) => (
        <>
          <p className="font-semibold">{item.name}</p>
          <p className="text-muted" translate="no">
            {signInNameOf(item)}
          </p>
        </>
      ),
    },
    {
      header: t("report.times"),
      className: "align-top md:whitespace-nowrap",
      cell: ({ firstSeatedAt, endsAt, attendance }) => (
        <div>
          {firstSeatedAt && endsAt && (
            <p className="tabular-nums">{`${formatTime(firstSeatedAt, "time")} – ${formatTime(endsAt, "time")}`}</p>
          )}
          {attendance !== "present" && (
            <p className="text-muted">{t(`report.attendance.${attendance}`)}</p>
          )}
        </div>
      ),
    },
    {
      header: t("report.happened"),
      className: "align-top",
      cell: ({ events, omittedEvents, sharedBrowserWith }) =>
        events.length > 0 && (
          <div className="min-w-0">
            <Timeline events={events} day={exam.startsAt} />
            {omittedEvents > 0 && (
              <p className="mt-1 text-muted">{t("report.omitted", { count: omittedEvents })}</p>
            )}
            {sharedBrowserWith.length > 0 && (
              <p className="mt-1 font-medium">
                {t("tile.shares", { names: sharedBrowserWith.join(", ") })}
              </p>
            )}
          </div>
        ),
    },
  ];
  return (
    <Table
      label={t("report.pupils")}
      columns={columns}
      items={items}
      keyOf={({ userId }) => userId}
    />
  );
}

export function ReportPage(): ReactNode {
  const t = useTranslations("exams");
  const { id: examId } = useParams<{ id: string }>();
  const query = useQuery(trpc.manage.exams.report.queryOptions({ examId }));
  const report = query.data;
  if (!report) return <ExamPlaceholder query={query} />;

  const { exam, events, items } = report;
  const isOpen = exam.state === "running" || exam.state === "scheduled";
  const sum = (count: (item: Item) => number): number =>
    items.reduce((total, item) => total + count(item), 0);
  const present = {
    count: sum(({ firstSeatedAt }) => Number(firstSeatedAt !== null)),
    total: items.length,
  };
  const csv = `/api/exams/report${toQueryString({ examId, separator: findRegionalSeparator() })}`;
  return (
    <Page
      title={t("report.title", { name: exam.name })}
      description={<ExamSummary exam={exam} />}
      back={
        isOpen
          ? { href: `${EXAMS_PAGE}/${examId}`, label: t("openBoard") }
          : { href: EXAMS_PAGE, label: t("title") }
      }
      actions={
        <ButtonLink href={csv} download icon={Download}>
          {t("report.export")}
        </ButtonLink>
      }
    >
      {isOpen && <Notice tone="warning">{t("report.running")}</Notice>}
      {exam.state === "cancelled" && <Notice>{t("clock.cancelled")}</Notice>}
      <div className="grid gap-3 sm:grid-cols-3">
        <Stat label={t("report.present")} value={t("report.ofTotal", present)} />
        <Stat label={t("report.blocked")} value={sum(({ blockedCount }) => blockedCount)} />
        <Stat label={t("report.releases")} value={sum(({ releaseCount }) => releaseCount)} />
      </div>
      <Section title={t("report.pupils")} description={t("report.note")} flush>
        <PupilsTable {...report} />
      </Section>
      <Section title={t("report.exam")}>
        <Timeline events={events} day={exam.startsAt} />
      </Section>
    </Page>
  );
}
