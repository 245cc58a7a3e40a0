"use client";

import { type ReactNode, useState } from "react";
import { useFormatter, useTranslations } from "use-intl";

export type Bar = { key: string; label: string; value: number };

const HEIGHT = 88;
const BASELINE = 2;
/** The least height of a bar, so that one event beside a thousand still shows. */
const LOWEST_BAR = 4;
const BAR_SHARE = 0.72;

type BarChartProps = { title: string; bars: Bar[]; fillClass: string };

/** A bar chart. The figure above it is the total, or the bar under the pointer. */
export function BarChart({ title, bars, fillClass }: BarChartProps): ReactNode {
  const t = useTranslations("overview.activity");
  const formatter = useFormatter();
  const [pointedKey, setPointedKey] = useState<string>();
  const pointed = bars.find(({ key }) => key === pointedKey);
  const total = bars.reduce((sum, { value }) => sum + value, 0);
  const peak = Math.max(...bars.map(({ value }) => value));
  const when = bars.findLast(({ value }) => value === peak)?.label ?? "";
  const toPercent = (columns: number): string => `${(columns * 100) / bars.length}%`;

  return (
    <div className="min-w-0">
      <h3 className="text-sm text-muted">{title}</h3>
      <p className="mb-2 flex items-baseline gap-2 text-sm text-muted">
        <span className="font-display text-3xl font-medium text-ink tabular-nums">
          {formatter.number(pointed?.value ?? total)}
        </span>
        {pointed?.label ?? t("total")}
      </p>
      <svg
        role="img"
        aria-label={t("summary", { series: title, total, peak, when })}
        width="100%"
        height={HEIGHT}
        onPointerLeave={({ pointerType }) => pointerType !== "touch" && setPointedKey(undefined)}
      >
        {bars.map(({ key, value }, index) => {
          const height = value ? Math.max(LOWEST_BAR, (value / peak) * HEIGHT) : BASELINE;
          return (
            <g key={key} onPointerEnter={() => setPointedKey(key)}>
              <rect
                x={toPercent(index)}
                width={toPercent(1)}
                height={HEIGHT}
                className={key === pointedKey ? "fill-sunken" : "fill-transparent"}
              />
              <rect
                x={toPercent(index + (1 - BAR_SHARE) / 2)}
                y={HEIGHT - height}
                width={toPercent(BAR_SHARE)}
                height={height}
                rx={BASELINE}
                className={value ? fillClass : "fill-line"}
              />
            </g>
          );
        })}
      </svg>
      <p aria-hidden="true" className="mt-1 flex justify-between text-xs text-muted">
        <span>{bars[0]?.label}</span>
        <span>{bars.at(-1)?.label}</span>
      </p>
    </div>
  );
}
