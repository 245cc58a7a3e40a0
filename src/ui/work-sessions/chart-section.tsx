"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { ChartLine, Flag, Plus, ZoomOut } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { EmptyState, QueryState } from "@/ui/kit/states";
import { LocalTime, useFormatTime } from "@/ui/kit/time";
import { MarkerDialog, ReadingDialog } from "./chart-dialogs";
import { DeleteButton } from "./delete-button";
import { SeriesPanel } from "./series-panel";
import { type Chart, queriesOf, type View } from "./view";

type Span = Pick<Chart, "from" | "to">;

const ZOOM_FACTOR = 4;

/** A narrower span around that time, which stays inside the present one. */
function zoomInOn(at: string, span: Span): Span {
  const [fromMs, toMs] = [Date.parse(span.from), Date.parse(span.to)];
  const lengthMs = (toMs - fromMs) / ZOOM_FACTOR;
  const startMs = Math.max(fromMs, Math.min(Date.parse(at) - lengthMs / 2, toMs - lengthMs));
  return { from: new Date(startMs).toISOString(), to: new Date(startMs + lengthMs).toISOString() };
}

export function ChartSection({ view }: { view: View }): ReactNode {
  const t = useTranslations("workSessions");
  const formatTime = useFormatTime();
  const [zoom, setZoom] = useState<Span>();
  const [adding, setAdding] = useState<"reading" | "marker">();
  const query = useQuery(
    queriesOf(view).chart.queryOptions(
      { id: view.id, ...zoom },
      { placeholderData: keepPreviousData },
    ),
  );
  const shown = query.data?.series.length ? query.data : undefined;
  const dialog = { id: view.id, onClose: () => setAdding(undefined) };

  return (
    <Section
      title={t("chart.title")}
      description={shown && `${formatTime(shown.from)} – ${formatTime(shown.to)}`}
      flush
      actions={
        <>
          {zoom && (
            <Button size="sm" icon={ZoomOut} onClick={() => setZoom(undefined)}>
              {t("chart.showAll")}
            </Button>
          )}
          {view.isOwner && (
            <>
              <Button size="sm" icon={Plus} onClick={() => setAdding("reading")}>
                {t("metrics.addReading")}
              </Button>
              <Button size="sm" icon={Flag} onClick={() => setAdding("marker")}>
                {t("markers.add")}
              </Button>
            </>
          )}
        </>
      }
    >
      <QueryState query={query}>
        {(chart) => (
          <div className="divide-y">
            {!shown && (
              <EmptyState
                icon={ChartLine}
                title={t("chart.empty")}
                description={view.isOwner && t("chart.emptyHint")}
              />
            )}
            {chart.series.map((series) => (
              <SeriesPanel
                key={series.name}
                view={view}
                chart={chart}
                series={series}
                onZoom={(at) => setZoom(zoomInOn(at, chart))}
              />
            ))}
            {chart.markers.length > 0 && <MarkerList view={view} markers={chart.markers} />}
          </div>
        )}
      </QueryState>
      {adding === "reading" && (
        <ReadingDialog {...dialog} names={shown?.series.map(({ name }) => name) ?? []} />
      )}
      {adding === "marker" && <MarkerDialog {...dialog} />}
    </Section>
  );
}

/** The key to the numbers on the plots. */
function MarkerList({ view, markers }: { view: View; markers: Chart["markers"] }): ReactNode {
  const t = useTranslations("workSessions.markers");
  const remove = useMutation(trpc.session.markers.delete.mutationOptions());
  return (
    <ol aria-label={t("title")} className="grid gap-x-8 gap-y-3 px-5 py-4 text-sm md:grid-cols-2">
      {markers.map(({ id, label, at }, index) => (
        <li key={id} className="flex items-center gap-2.5">
          <span className="grid h-5 min-w-5 place-items-center rounded-full bg-info text-xs font-semibold text-on-accent">
            {index + 1}
          </span>
          <span className="flex min-w-0 flex-1 flex-wrap justify-between gap-x-3">
            <span className="font-medium wrap-anywhere">{label}</span>
            <span className="text-muted">
              <LocalTime value={at} />
            </span>
          </span>
          {view.isOwner && (
            <DeleteButton
              label={t("delete", { label })}
              question={t("deleteTitle")}
              description={label}
              onDelete={() => remove.mutateAsync({ id: view.id, markerId: id })}
            />
          )}
        </li>
      ))}
    </ol>
  );
}
