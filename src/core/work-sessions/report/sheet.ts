import PDFDocument from "pdfkit";
import { FONT_FILES, MISSING_CHARACTER, toBreakable, toDrawable, type Weight } from "./typeface";

/** The light theme of the pages. */
export const COLOURS = {
  ink: "#231f1a",
  muted: "#665e53",
  line: "#e6dfd3",
  accent: "#1c5a48",
  danger: "#a8321f",
  dangerSoft: "#fbeae5",
  info: "#28557f",
  paper: "#ffffff",
};

const STYLES = {
  title: { weight: "bold", size: 18, colour: COLOURS.ink },
  heading: { weight: "bold", size: 12.5, colour: COLOURS.accent },
  label: { weight: "bold", size: 8.5, colour: COLOURS.ink },
  body: { weight: "regular", size: 9.5, colour: COLOURS.ink },
  cell: { weight: "regular", size: 8.5, colour: COLOURS.ink },
  note: { weight: "regular", size: 8, colour: COLOURS.muted },
} satisfies Record<string, { weight: Weight; size: number; colour: string }>;
type Style = keyof typeof STYLES;

/** Lengths are in points. */
export const MARGIN = 52;
export const TEXT_WIDTH = 595.28 - 2 * MARGIN;
const LINE_GAP = 2;
const CELL_GAP = 10;

/** A cell's width is its share of the row. */
export type Cell = { text: string; style: Style; share: number };

/** A4 pages that are filled from top to bottom. */
export class Sheet {
  readonly pdf: PDFKit.PDFDocument;
  hasMissingCharacters = false;

  constructor(options: PDFKit.PDFDocumentOptions) {
    this.pdf = new PDFDocument({
      size: "A4",
      margin: MARGIN,
      font: FONT_FILES.regular,
      bufferPages: true,
      ...options,
    });
  }

  /** Returns the text as that style's font can draw it. */
  use(style: Style, text: string): string {
    const { weight, size, colour } = STYLES[style];
    this.pdf.font(FONT_FILES[weight]).fontSize(size).fillColor(colour).lineGap(LINE_GAP);
    const drawable = toDrawable(text, weight);
    this.hasMissingCharacters ||= drawable.includes(MISSING_CHARACTER);
    return toBreakable(drawable);
  }

  /** Writes a paragraph, over as many pages as it needs. */
  write(style: Style, text: string, spaceAfter = 0): void {
    this.pdf.text(this.use(style, text), MARGIN, this.pdf.y, { width: TEXT_WIDTH });
    this.pdf.y += spaceAfter;
  }

  /** Starts a new page unless this height fits on the current one, and says whether it did. */
  addPageUnlessFits(height: number): boolean {
    const isFull = this.pdf.y + height > this.pdf.page.maxY();
    if (isFull) this.pdf.addPage();
    return isFull;
  }

  rule(spaceAfter: number): void {
    const { pdf } = this;
    pdf
      .moveTo(MARGIN, pdf.y)
      .lineTo(MARGIN + TEXT_WIDTH, pdf.y)
      .lineWidth(0.6)
      .stroke(COLOURS.line);
    pdf.y += spaceAfter;
  }

  /** Writes a heading, on a new page unless `roomBelow` fits under it. */
  heading(text: string, roomBelow = 50): void {
    this.pdf.y += 16;
    this.addPageUnlessFits(30 + roomBelow);
    this.write("heading", text, 2);
    this.rule(8);
  }

  /** Short texts side by side, kept on one page. `header` is repeated above them on a new one. */
  row(cells: Cell[], header?: Cell[]): void {
    const { pdf } = this;
    const widthOf = ({ share }: Cell): number => share * TEXT_WIDTH - CELL_GAP;
    const heights = cells.map((cell) =>
      pdf.heightOfString(this.use(cell.style, cell.text), { width: widthOf(cell) }),
    );
    const height = Math.max(...heights) + 3;
    if (this.addPageUnlessFits(height) && header) this.row(header);

    const top = pdf.y;
    let left = MARGIN;
    for (const cell of cells) {
      pdf.text(this.use(cell.style, cell.text), left, top, { width: widthOf(cell) });
      left += cell.share * TEXT_WIDTH;
    }
    pdf.y = top + height;
  }

  /** Writes every page's footer. Call it last, when the number of pages is known. */
  writeFooters(describe: (page: number, pages: number) => string): void {
    const { count } = this.pdf.bufferedPageRange();
    for (let index = 0; index < count; index++) {
      this.pdf.switchToPage(index);
      const text = this.use("note", describe(index + 1, count));
      this.pdf.text(text, MARGIN, this.pdf.page.maxY() + 18, { lineBreak: false });
    }
  }
}
