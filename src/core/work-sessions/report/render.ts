import { buffer } from "node:stream/consumers";
import { createTranslator } from "use-intl/core";
import { formatValue, summariseSeries } from "@/contract/work-sessions/format";
import { titleOf } from "@/contract/work-sessions/model";
import en from "@/i18n/en/workSessions.json";
import es from "@/i18n/es/workSessions.json";
import type { Excerpt, Report } from "./contents";
import { drawPlot, PLOT_HEIGHT } from "./draw-plot";
import { type Cell, Sheet } from "./sheet";

type Writer = {
  sheet: Sheet;
  t: ReturnType<typeof createTranslator<typeof en>>;
  formatTime(time: Date): string;
};

const SERIES_HEIGHT = PLOT_HEIGHT + 45;
const ALERT_COLUMN_SHARES = [0.27, 0.2, 0.28, 0.25];

/** Renders the PDF. That takes seconds for a long report, so call it in a worker thread. */
export function renderReport(report: Report): Promise<Buffer> {
  const { locale, timeZone, workSession, createdAt } = report;
  const t = createTranslator({ locale, messages: { en, es }[locale] });
  const times = new Intl.DateTimeFormat(locale, {
    timeZone,
    dateStyle: "medium",
    timeStyle: "medium",
    hourCycle: "h23",
  });
  const title = titleOf(workSession);
  const info = { Title: title, Creator: "Portero", CreationDate: createdAt };
  const sheet = new Sheet({ lang: locale, displayTitle: true, info });
  const writer = { sheet, t, formatTime: times.format };

  sheet.write("heading", t("report.title"), 4);
  sheet.write("title", title, 4);
  sheet.write("note", t("report.made", { time: times.format(createdAt), timeZone }));
  for (const writeSection of [writeSettings, writeChart, writeAlerts, writeMessages]) {
    writeSection(writer, report);
  }
  if (sheet.hasMissingCharacters) sheet.write("note", `\n${t("report.missingCharacters")}`);
  sheet.writeFooters((page, pages) => t("report.footer", { id: workSession.id, page, pages }));

  sheet.pdf.end();
  return buffer(sheet.pdf);
}

function writeSettings({ sheet, t, formatTime }: Writer, { workSession }: Report): void {
  const facts = [
    [t("plantProfile"), t(`plantProfiles.${workSession.plantProfile}`)],
    [t("controlMode"), t(`controlModes.${workSession.controlMode}`)],
    [t("createdAt"), formatTime(workSession.createdAt)],
  ] as const;
  sheet.heading(t("settings"));
  sheet.row(facts.map(([text]) => ({ text, style: "label", share: 1 / 3 })));
  sheet.row(facts.map(([, text]) => ({ text, style: "body", share: 1 / 3 })));
  for (const field of ["purpose", "limits", "ethics"] as const) {
    if (field === "purpose" && workSession.purpose === titleOf(workSession)) continue;
    sheet.pdf.y += 6;
    sheet.addPageUnlessFits(30);
    sheet.write("label", t(field), 2);
    sheet.write("body", workSession[field] || t("notStated"));
  }
}

function writeChart({ sheet, t, formatTime }: Writer, report: Report): void {
  const { series: allSeries, markers, from, to } = report.chart;
  const isEmpty = allSeries.length === 0;
  sheet.heading(t("chart.title"), isEmpty ? undefined : SERIES_HEIGHT + 20);
  sheet.write("note", isEmpty ? t("chart.empty") : `${formatTime(from)} – ${formatTime(to)}`, 8);
  for (const series of allSeries) {
    sheet.addPageUnlessFits(SERIES_HEIGHT);
    sheet.write("label", series.name, 1);
    sheet.write("note", t("chart.summary", summariseSeries(series, report.locale)), 2);
    drawPlot(sheet, report, series);
    sheet.pdf.y += 6;
  }
  if (markers.length > 0) sheet.heading(t("markers.title"));
  for (const [index, { at, label }] of markers.entries()) {
    sheet.row([
      { text: String(index + 1), style: "label", share: 0.06 },
      { text: formatTime(at), style: "cell", share: 0.27 },
      { text: label, style: "cell", share: 0.67 },
    ]);
  }
}

function writeAlerts(writer: Writer, { alerts, locale }: Report): void {
  const { sheet, t, formatTime } = writer;
  const toCells = (style: Cell["style"], texts: string[]): Cell[] =>
    ALERT_COLUMN_SHARES.map((share, index) => ({ text: texts[index] ?? "", style, share }));
  const header = toCells("label", [
    t("time"),
    t("metric"),
    t("alerts.reading"),
    t("alerts.acknowledged"),
  ]);

  openList(writer, "alerts", alerts);
  if (alerts.items.length > 0) sheet.row(header);
  for (const { at, metric, value, side, bound, acknowledgedAt } of alerts.items) {
    const values = { value: formatValue(value, locale), bound: formatValue(bound, locale) };
    const state = acknowledgedAt ? formatTime(acknowledgedAt) : t("alerts.notYet");
    sheet.row(
      toCells("cell", [formatTime(at), metric, t(`alerts.${side}`, values), state]),
      header,
    );
  }
}

function writeMessages(writer: Writer, { messages }: Report): void {
  const { sheet, t, formatTime } = writer;
  openList(writer, "messages", messages);
  for (const { role, at, text } of messages.items) {
    sheet.addPageUnlessFits(32);
    sheet.row([
      { text: t(`roles.${role}`), style: "label", share: 0.13 },
      { text: formatTime(at), style: "note", share: 0.87 },
    ]);
    sheet.write("body", text, 9);
  }
}

function openList(
  { sheet, t }: Writer,
  list: "alerts" | "messages",
  { items, complete }: Excerpt<unknown>,
): void {
  sheet.heading(t(`${list}.title`));
  if (items.length === 0) sheet.write("note", t(`${list}.empty`));
  if (!complete) sheet.write("note", t("report.cut", { count: items.length }), 8);
}
