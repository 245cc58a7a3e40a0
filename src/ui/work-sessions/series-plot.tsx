"use client";

import { type PointerEvent, type ReactNode, useCallback, useMemo, useState } from "react";
import { useLocale, useTranslations } from "use-intl";
import { layOutPlot, MARKER_RADIUS, type Plot } from "@/contract/work-sessions/plot";
import type { Chart, Series } from "./view";

const HEIGHT = 170;

type SeriesPlotProps = {
  chart: Chart;
  series: Series;
  chosenIndex: number;
  /** The chosen reading in words. */
  readout: string;
  onChoose: (index: number) => void;
  onZoom: () => void;
};

/** One metric's plot. The pointer chooses a reading, as do the arrow keys on a hidden slider. */
export function SeriesPlot({
  chart,
  series,
  chosenIndex,
  readout,
  onChoose,
  onZoom,
}: SeriesPlotProps): ReactNode {
  const t = useTranslations("workSessions.chart");
  const locale = useLocale();
  const [width, measure] = useWidth();
  const plot = useMemo(() => {
    const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
    return layOutPlot({ chart, series, width, height: HEIGHT, locale, timeZone });
  }, [chart, series, width, locale]);
  const chosen = plot.points[chosenIndex];

  function chooseNearest(event: PointerEvent): void {
    const x = event.clientX - event.currentTarget.getBoundingClientRect().left;
    const distances = plot.points.map((point) => Math.abs(point.x - x));
    onChoose(distances.indexOf(Math.min(...distances)));
  }

  return (
    <div ref={measure} className="relative rounded-md outline-accent has-focus-visible:outline-2">
      <svg
        role="img"
        aria-label={t("plot", { name: series.name, alerts: series.alerts.length })}
        height={HEIGHT}
        className="w-full touch-pan-y touch-pinch-zoom overflow-visible text-[11px] tabular-nums select-none"
        onPointerDown={chooseNearest}
        onPointerMove={chooseNearest}
        onDoubleClick={onZoom}
      >
        {width > 0 && <Drawing plot={plot} />}
        {width > 0 && chosen && (
          <circle
            cx={chosen.x}
            cy={chosen.y}
            r={4}
            className="fill-surface stroke-accent stroke-2"
          />
        )}
      </svg>
      {chosen && (
        <input
          type="range"
          aria-label={t("explore", { name: series.name })}
          aria-valuetext={readout}
          max={plot.points.length - 1}
          value={chosenIndex}
          onChange={(event) => onChoose(event.target.valueAsNumber)}
          className="sr-only"
        />
      )}
    </div>
  );
}

/** The width of the element that is given the ref. Drawing to it keeps text at its true size. */
function useWidth(): [width: number, ref: (element: HTMLDivElement) => () => void] {
  const [width, setWidth] = useState(0);
  const ref = useCallback((element: HTMLDivElement) => {
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [width, ref];
}

function Drawing({ plot }: { plot: Plot }): ReactNode {
  const { left, right, bottom } = plot.frame;
  return (
    <g textAnchor="middle" dominantBaseline="central">
      {plot.bounds.map(({ side, y, bandTop, bandHeight }) => (
        <g key={side}>
          <rect
            x={left}
            y={bandTop}
            width={right - left}
            height={bandHeight}
            className="fill-danger-soft/60"
          />
          <line
            x1={left}
            x2={right}
            y1={y}
            y2={y}
            strokeDasharray="5 4"
            className="stroke-danger"
          />
        </g>
      ))}
      {plot.valueTicks.map(({ y, label }) => (
        <g key={y}>
          <line x1={left} x2={right} y1={y} y2={y} className="stroke-ink/10" />
          <text x={left - 8} y={y} textAnchor="end" className="fill-muted">
            {label}
          </text>
        </g>
      ))}
      {plot.timeTicks.map(({ x, label }) => (
        <text key={x} x={x} y={bottom + 13} className="fill-muted">
          {label}
        </text>
      ))}
      {plot.markers.map(({ x, number }) => (
        <g key={number} transform={`translate(${x})`}>
          <line y1={MARKER_RADIUS} y2={bottom} className="stroke-info/50" />
          <circle cy={MARKER_RADIUS} r={MARKER_RADIUS} className="fill-info" />
          <text y={MARKER_RADIUS} className="fill-on-accent font-semibold">
            {number}
          </text>
        </g>
      ))}
      <path
        d={plot.line}
        strokeWidth={1.75}
        strokeLinejoin="round"
        className="fill-none stroke-accent"
      />
      {plot.alerts.map(({ id, x, y }) => (
        <circle
          key={id}
          cx={x}
          cy={y}
          r={5}
          strokeWidth={1.5}
          className="fill-danger stroke-surface"
        />
      ))}
    </g>
  );
}
