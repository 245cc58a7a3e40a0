import type { ReportOptions } from "@/contract/work-sessions/inputs";
import { type Alert, listAlerts } from "@/core/work-sessions/alerts";
import { type Chart, getChart } from "@/core/work-sessions/chart";
import { listMessages, type Message } from "@/core/work-sessions/messages";
import type { Scope } from "@/core/work-sessions/scope";
import { getWorkSession, type WorkSession } from "@/core/work-sessions/work-sessions";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";

/** Oldest first. `complete` is false when earlier entries did not fit. */
export type Excerpt<Item> = { items: Item[]; complete: boolean };

/** Plain data, which can be sent to another thread. */
export type Report = ReportOptions & {
  createdAt: Date;
  workSession: WorkSession;
  chart: Chart;
  alerts: Excerpt<Alert>;
  messages: Excerpt<Message>;
};

/** The most lines in each list, about a thousand pages. It bounds the memory of one export. */
const MAX_LINES = 50_000;
const CHARACTERS_PER_LINE = 100;

export async function readReport(
  core: Core,
  scope: Scope,
  options: ReportOptions,
): Promise<Report> {
  const alerts = walkPages((page) => listAlerts(core, scope, page));
  const messages = walkPages((page) => listMessages(core, scope, page));
  return {
    ...options,
    createdAt: core.clock.now(),
    workSession: await getWorkSession(core, scope),
    chart: await getChart(core, scope),
    alerts: await takeLatest(alerts, () => 1),
    messages: await takeLatest(messages, estimateLines),
  };
}

function estimateLines({ text }: Message): number {
  const headingLines = 1;
  return headingLines + text.split("\n").length + Math.floor(text.length / CHARACTERS_PER_LINE);
}

async function takeLatest<Item>(
  newestFirst: AsyncIterable<Item>,
  countLines: (item: Item) => number,
): Promise<Excerpt<Item>> {
  const items: Item[] = [];
  let lines = 0;
  for await (const item of newestFirst) {
    lines += countLines(item);
    if (lines > MAX_LINES) break;
    items.push(item);
  }
  return { items: items.reverse(), complete: lines <= MAX_LINES };
}
