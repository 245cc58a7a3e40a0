"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useFormatter, useLocale, useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Section } from "@/ui/kit/card";
import { QueryState } from "@/ui/kit/states";
import { type Column, Table } from "@/ui/kit/table";
import { Segments } from "@/ui/kit/tabs";
import { useFormatTime } from "@/ui/kit/time";
import { useNow } from "@/ui/kit/use-now";
import { BarChart } from "./bar-chart";
import { listEdges, RANGES, type Range } from "./periods";
import { LIVE, REFRESH_MS } from "./refresh";

type Period = Outputs["admin"]["overview"]["activity"][number];

const SERIES = [
  { name: "signIns", fillClass: "fill-success" },
  { name: "failures", fillClass: "fill-danger" },
  { name: "takeovers", fillClass: "fill-brass" },
] as const;

const HOUR_MS = 3_600_000;

export function ActivitySection(): ReactNode {
  const t = useTranslations("overview.activity");
  const [range, setRange] = useState<Range>("day");
  const edges = listEdges(range, new Date(useNow(REFRESH_MS)));
  const activity = useQuery(trpc.admin.overview.activity.queryOptions({ edges }, LIVE));
  const options = RANGES.map((value) => ({ value, label: t(value) }));
  return (
    <Section
      title={t("title")}
      description={t("description")}
      actions={<Segments label={t("range")} options={options} value={range} onChange={setRange} />}
      flush
    >
      <QueryState query={activity}>{(periods) => <Charts periods={periods} />}</QueryState>
    </Section>
  );
}

function Charts({ periods }: { periods: Period[] }): ReactNode {
  const t = useTranslations("overview.activity");
  const locale = useLocale();
  const formatter = useFormatter();
  const formatTime = useFormatTime();

  function nameOf({ from, to }: Period): string {
    if (Date.parse(to) - Date.parse(from) <= HOUR_MS) return formatTime(from, "time");
    return new Date(from).toLocaleDateString(locale, { day: "numeric", month: "short" });
  }

  const columns: Column<Period>[] = [
    { header: t("range"), cell: nameOf },
    ...SERIES.map(({ name }) => ({
      header: t(name),
      cell: (period: Period) => formatter.number(period[name]),
    })),
  ];
  return (
    <>
      <div className="grid gap-x-8 gap-y-6 p-5 md:grid-cols-3">
        {SERIES.map(({ name, fillClass }) => (
          <BarChart
            key={name}
            title={t(name)}
            fillClass={fillClass}
            bars={periods.map((period) => ({
              key: period.from,
              label: nameOf(period),
              value: period[name],
            }))}
          />
        ))}
      </div>
      <details className="border-t">
        <summary className="px-5 py-3 text-sm font-medium text-muted -outline-offset-2">
          {t("table")}
        </summary>
        <Table
          label={t("title")}
          columns={columns}
          items={periods.toReversed()}
          keyOf={({ from }) => from}
        />
      </details>
    </>
  );
}
