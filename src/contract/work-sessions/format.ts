import type { Bounds } from "./model";

export function formatValue(value: number, locale: string): string {
  const size = Math.abs(value);
  const notation = size >= 1e12 || (size > 0 && size < 1e-5) ? "scientific" : "standard";
  return value.toLocaleString(locale, { notation, maximumSignificantDigits: 9 });
}

/** The values for the sentence that sums up a plot. A bound that is not set is "none". */
export function summariseSeries(
  { count, points, lower, upper }: Bounds & { count: number; points: { value: number }[] },
  locale: string,
): { count: number } & Record<"lowest" | "highest" | "lower" | "upper", string> {
  const values = points.map(({ value }) => value);
  const format = (value: number | null): string =>
    value === null ? "none" : formatValue(value, locale);
  return {
    count,
    lowest: format(Math.min(...values)),
    highest: format(Math.max(...values)),
    lower: format(lower),
    upper: format(upper),
  };
}
