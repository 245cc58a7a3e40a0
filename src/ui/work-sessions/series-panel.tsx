"use client";

import { useMutation } from "@tanstack/react-query";
import { SlidersHorizontal, ZoomIn } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useLocale, useTranslations } from "use-intl";
import { formatValue, summariseSeries } from "@/contract/work-sessions/format";
import { trpc } from "@/ui/api/client";
import { IconButton } from "@/ui/kit/button";
import { useFormatTime } from "@/ui/kit/time";
import { BoundsDialog } from "./chart-dialogs";
import { DeleteButton } from "./delete-button";
import { SeriesPlot } from "./series-plot";
import type { Chart, Series, View } from "./view";

type SeriesPanelProps = { view: View; chart: Chart; series: Series; onZoom: (at: string) => void };

/** One metric: its plot, and the reading that is chosen in it, at first the latest. */
export function SeriesPanel({ view, chart, series, onZoom }: SeriesPanelProps): ReactNode {
  const t = useTranslations("workSessions.chart");
  const locale = useLocale();
  const formatTime = useFormatTime();
  const { name, points } = series;
  // An index only means something among the points that it was chosen from.
  const [choice, setChoice] = useState<{ points: Series["points"]; index: number }>();
  const index = choice?.points === points ? choice.index : points.length - 1;
  const chosen = points[index];
  const readout = chosen
    ? `${formatValue(chosen.value, locale)} · ${formatTime(chosen.at, "exact")}`
    : "";

  return (
    <div className="px-5 pt-4 pb-3">
      <div className="mb-2 flex flex-wrap items-center gap-x-4 gap-y-2">
        <div className="min-w-0 flex-1 basis-64">
          <h3 className="font-semibold wrap-anywhere">{name}</h3>
          <p className="text-sm text-muted">{t("summary", summariseSeries(series, locale))}</p>
        </div>
        <div className="flex items-center max-sm:w-full">
          <p className="mr-2 flex-1 text-sm font-medium tabular-nums">{readout}</p>
          {chosen && points.length > 1 && (
            <IconButton
              label={t("zoomIn", { name })}
              icon={ZoomIn}
              onClick={() => onZoom(chosen.at)}
            />
          )}
          {view.isOwner && <MetricActions id={view.id} series={series} />}
        </div>
      </div>
      <SeriesPlot
        chart={chart}
        series={series}
        chosenIndex={index}
        readout={readout}
        onChoose={(index) => setChoice({ points, index })}
        onZoom={() => chosen && onZoom(chosen.at)}
      />
    </div>
  );
}

function MetricActions({ id, series }: { id: string; series: Series }): ReactNode {
  const t = useTranslations("workSessions.metrics");
  const [editing, setEditing] = useState(false);
  const remove = useMutation(trpc.session.metrics.delete.mutationOptions());
  const { name } = series;
  return (
    <>
      <IconButton
        label={t("boundsOf", { name })}
        icon={SlidersHorizontal}
        onClick={() => setEditing(true)}
      />
      <DeleteButton
        label={t("delete", { name })}
        question={t("deleteTitle", { name })}
        description={t("deleteDescription")}
        onDelete={() => remove.mutateAsync({ id, name })}
      />
      {editing && <BoundsDialog id={id} series={series} onClose={() => setEditing(false)} />}
    </>
  );
}
