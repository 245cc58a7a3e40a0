import { MAX_COLUMNS, type Row } from "./table";

/** Cells merged down a column. Only the first holds the text. */
export type Merge = { column: number; firstLine: number; lastLine: number };

/**
 * Returns a function to call with each row in order. It repeats a merged cell in every row that it
 * covers, as a surname shared by siblings. A cell merged across is not repeated: it is one value.
 */
export function createMergeFiller(merges: Merge[]): (row: Row) => void {
  const waiting = merges
    .filter(({ column, firstLine, lastLine }) => column < MAX_COLUMNS && lastLine > firstLine)
    .sort((left, right) => right.firstLine - left.firstLine);
  const openByColumn = new Map<number, { text: string; lastLine: number }>();
  return ({ line, cells }) => {
    for (const [column, { text, lastLine }] of openByColumn) {
      if (line > lastLine) openByColumn.delete(column);
      else if (!cells[column]) setCell(cells, column, text);
    }
    for (let merge = waiting.at(-1); merge && merge.firstLine <= line; merge = waiting.at(-1)) {
      waiting.pop();
      const text = merge.firstLine === line && cells[merge.column];
      if (text) openByColumn.set(merge.column, { text, lastLine: merge.lastLine });
    }
  };
}

/** Sets a cell, and fills any gap before it with empty ones. */
export function setCell(cells: string[], column: number, text: string): void {
  while (cells.length < column) cells.push("");
  cells[column] = text;
}
