import { layOutPlot, MARKER_RADIUS, type Plot } from "@/contract/work-sessions/plot";
import type { Series } from "@/core/work-sessions/chart";
import type { Report } from "./contents";
import { COLOURS, MARGIN, type Sheet, TEXT_WIDTH } from "./sheet";

export const PLOT_HEIGHT = 115;
/** PDF points per pixel. A plot is laid out in pixels, as on the page, and then scaled. */
const SCALE = 0.75;
const LABEL_SIZE = 10;

export function drawPlot(sheet: Sheet, report: Report, series: Series): void {
  const { pdf } = sheet;
  const { chart, locale, timeZone } = report;
  const size = { width: TEXT_WIDTH / SCALE, height: PLOT_HEIGHT / SCALE };
  const plot = layOutPlot({ chart, series, locale, timeZone, ...size });
  const top = pdf.y;
  pdf.save().translate(MARGIN, top).scale(SCALE);
  drawBounds(pdf, plot);
  drawAxes(sheet, plot);
  drawMarkers(sheet, plot);
  drawReadings(pdf, plot);
  pdf.restore();
  pdf.y = top + PLOT_HEIGHT;
}

/** `anchor` is the share of the text that lies left of `x`. */
function drawLabel(
  sheet: Sheet,
  text: string,
  {
    x,
    y,
    anchor = 0.5,
    colour = COLOURS.muted,
  }: { x: number; y: number; anchor?: number; colour?: string },
): void {
  const label = sheet.use("note", text);
  const pdf = sheet.pdf.fontSize(LABEL_SIZE).fillColor(colour);
  pdf.text(label, x - anchor * pdf.widthOfString(label), y, {
    lineBreak: false,
    baseline: "middle",
  });
}

function drawBounds(pdf: PDFKit.PDFDocument, { frame: { left, right }, bounds }: Plot): void {
  for (const { y, bandTop, bandHeight } of bounds) {
    pdf.rect(left, bandTop, right - left, bandHeight).fill(COLOURS.dangerSoft);
    pdf.moveTo(left, y).lineTo(right, y).lineWidth(1).dash(5, { space: 4 }).stroke(COLOURS.danger);
    pdf.undash();
  }
}

function drawAxes(sheet: Sheet, { frame, valueTicks, timeTicks }: Plot): void {
  for (const { y, label } of valueTicks) {
    sheet.pdf.moveTo(frame.left, y).lineTo(frame.right, y).lineWidth(0.6).stroke(COLOURS.line);
    drawLabel(sheet, label, { x: frame.left - 8, y, anchor: 1 });
  }
  for (const { x, label } of timeTicks) drawLabel(sheet, label, { x, y: frame.bottom + 13 });
}

function drawMarkers(sheet: Sheet, { frame, markers }: Plot): void {
  const y = MARKER_RADIUS + 1;
  for (const { x, number } of markers) {
    sheet.pdf.moveTo(x, y).lineTo(x, frame.bottom).lineWidth(0.8).stroke(COLOURS.info);
    sheet.pdf.circle(x, y, MARKER_RADIUS).fill(COLOURS.info);
    drawLabel(sheet, String(number), { x, y, colour: COLOURS.paper });
  }
}

function drawReadings(pdf: PDFKit.PDFDocument, { line, points, alerts }: Plot): void {
  const last = points.at(-1);
  if (!last) return;
  pdf.path(line).lineWidth(1.3).lineJoin("round").stroke(COLOURS.accent);
  pdf.circle(last.x, last.y, 2.5).fill(COLOURS.accent);
  for (const { x, y } of alerts) pdf.circle(x, y, 4).fillAndStroke(COLOURS.danger, COLOURS.paper);
}
