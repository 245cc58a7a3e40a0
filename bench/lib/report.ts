import { readFileSync } from "node:fs";
import { availableParallelism, cpus, release, totalmem, type } from "node:os";

export type Row = { measure: string; result: string; target?: string; met?: boolean };

export function percentile(values: number[], share: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.max(0, Math.ceil(sorted.length * share) - 1)] ?? Number.NaN;
}

export const median = (values: number[]) => percentile(values, 0.5);

/** Formats a number: whole from 100 on, and to one decimal below. */
export function figure(value: number): string {
  return value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 100 ? 1 : 0 });
}

/** Prints a Markdown table, as docs/performance.md holds it. */
export function printRows(rows: Row[], run: { database: string; quick: boolean }): void {
  const verdict = (met?: boolean) => (met === undefined ? "" : met ? "yes" : "**no**");
  const heading = ["Measure", "Result", "Target", "Met"];
  const body = rows.map((row) => [row.measure, row.result, row.target ?? "", verdict(row.met)]);
  const widths = heading.map((_, at) => Math.max(...[heading, ...body].map((r) => r[at]!.length)));
  const rule = widths.map((width) => "-".repeat(width));
  for (const cells of [heading, rule, ...body]) {
    console.log(`| ${cells.map((cell, at) => cell.padEnd(widths[at]!)).join(" | ")} |`);
  }
  const manifest = new URL("../node_modules/better-auth/package.json", import.meta.url);
  const peer = JSON.parse(readFileSync(manifest, "utf8")).version;
  console.log(
    `\n${availableParallelism()} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB,`,
    `${type()} ${release()}, shared by the servers, the database and the load generator.`,
    `\nNode ${process.versions.node}, MariaDB ${run.database}, Better Auth ${peer}.`,
    `The run took ${figure(process.uptime() / 60)} minutes${run.quick ? ", with --quick" : ""}.`,
  );
}
