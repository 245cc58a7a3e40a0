"use client";

import type { ReactNode } from "react";
import { useFormatter, useLocale } from "use-intl";
import { useHydrated } from "./use-hydrated";
import { useNow } from "./use-now";

const STYLES = {
  full: { dateStyle: "medium", timeStyle: "short" },
  exact: { dateStyle: "medium", timeStyle: "medium" },
  date: { dateStyle: "medium" },
  time: { timeStyle: "short" },
} as const;

type TimeStyle = keyof typeof STYLES;
type Instant = string | number | Date;

const MINUTE_MS = 60_000;

/** Formats in the browser's time zone and, where it speaks the page's language, its region. */
export function useFormatTime(): (value: Instant, style?: TimeStyle) => string {
  const locale = useLocale();
  const hydrated = useHydrated();
  return (value, style = "full") => {
    if (!hydrated) return "";
    const regional = navigator.languages.find(
      (tag) => /^\w\w-\w\w$/.test(tag) && tag.startsWith(locale),
    );
    return new Date(value).toLocaleString(regional ?? locale, STYLES[style]);
  };
}

export function LocalTime({ value, format }: { value: Instant; format?: TimeStyle }): ReactNode {
  const formatTime = useFormatTime();
  return (
    <time dateTime={new Date(value).toISOString()} className="whitespace-nowrap">
      {formatTime(value, format)}
    </time>
  );
}

/** "5 minutes ago", kept up to date, with the exact time as its tooltip. */
export function RelativeTime({ value }: { value: Instant }): ReactNode {
  const formatter = useFormatter();
  const formatTime = useFormatTime();
  const now = useNow(MINUTE_MS / 2);
  const date = new Date(value);
  // Seconds would be stale at once, and a clock that is slightly off would put them in the future.
  const shown = Math.abs(date.getTime() - now) < MINUTE_MS ? now : date;
  return (
    <time
      dateTime={date.toISOString()}
      title={formatTime(date, "exact")}
      className="whitespace-nowrap"
    >
      {formatter.relativeTime(shown, now)}
    </time>
  );
}
