import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { z } from "zod";
import { OperatorError } from "@/platform/operator-error";

// A backup is gzipped JSON lines: a header; for each table its name and then its rows; and an end
// mark. It holds data and no SQL, so it moves between MySQL and MariaDB.

export const FORMAT = "portero-backup";
export const FORMAT_VERSION = 1;

const headerSchema = z.object({
  format: z.literal(FORMAT),
  formatVersion: z.number(),
  porteroVersion: z.string(),
  createdAt: z.iso.datetime(),
  migrations: z.array(z.object({ tag: z.string(), hash: z.string() })),
  /** Shows whether a SESSION_SECRET is the right one, without revealing it. */
  secretFingerprint: z.string().nullable(),
});

const cellSchema = z.union([z.string(), z.number(), z.null(), z.object({ base64: z.string() })]);
const lineSchema = z.union([
  z.array(cellSchema),
  z.object({ table: z.string(), columns: z.array(z.string()) }),
  z.object({ rowCount: z.number() }),
]);

export type Header = z.infer<typeof headerSchema>;
export type Cell = z.infer<typeof cellSchema>;
export type Line = z.infer<typeof lineSchema>;
export type Batch = { table: string; columns: string[]; rows: unknown[][] };

// The size of one insert, well below the smallest packet limit that servers have by default.
const BATCH_CHARACTERS = 500_000;

export function encodeCell(value: unknown): Cell {
  return Buffer.isBuffer(value) ? { base64: value.toString("base64") } : (value as Cell);
}

function decodeCell(cell: Cell): unknown {
  return cell !== null && typeof cell === "object" ? Buffer.from(cell.base64, "base64") : cell;
}

export async function readHeader(file: string): Promise<Header> {
  for await (const text of readLines(file)) {
    const header = headerSchema.safeParse(parseJson(text)).data;
    if (!header) break;
    if (header.formatVersion <= FORMAT_VERSION) return header;
    throw newerBackupError(header);
  }
  throw new OperatorError(`${file} is not a Portero backup.`);
}

export function newerBackupError(header: Header): OperatorError {
  return new OperatorError(
    `The backup is newer than this Portero: restore it with version ${header.porteroVersion} or later.`,
  );
}

/** Streams the rows. It throws, at the latest after the last one, if the file is not whole. */
export async function* readBatches(file: string): AsyncGenerator<Batch> {
  const lines = readLines(file);
  await lines.next();
  let batch: Batch | undefined;
  let characters = 0;
  let rowCount = 0;
  let declaredRowCount: number | undefined;
  for await (const text of lines) {
    const line = lineSchema.safeParse(parseJson(text)).data;
    if (!line) throw damagedError(file);
    if (batch?.rows.length && (!Array.isArray(line) || characters > BATCH_CHARACTERS)) {
      yield batch;
      batch = { ...batch, rows: [] };
      characters = 0;
    }
    if (Array.isArray(line)) {
      if (line.length !== batch?.columns.length) throw damagedError(file);
      batch.rows.push(line.map(decodeCell));
      characters += text.length;
      rowCount++;
    } else if ("table" in line) batch = { ...line, rows: [] };
    else declaredRowCount = line.rowCount;
  }
  if (rowCount !== declaredRowCount) throw damagedError(file);
}

// Not readline, which also ends a line at U+2028, a character that JSON leaves unescaped.
async function* readLines(file: string): AsyncGenerator<string> {
  const chunks = pipeline(createReadStream(file), createGunzip(), () => {}).setEncoding("utf8");
  let rest = "";
  let isFirstChunk = true;
  try {
    for await (const chunk of chunks) {
      isFirstChunk = false;
      const lines = `${rest}${chunk}`.split("\n");
      rest = lines.pop() ?? "";
      yield* lines;
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("Z_")) throw new OperatorError(`${file} cannot be read (${code}).`);
    throw isFirstChunk
      ? new OperatorError(`${file} is not a Portero backup, or is damaged.`)
      : damagedError(file);
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function damagedError(file: string): OperatorError {
  return new OperatorError(`${file} is damaged or cut short, so nothing was restored.`);
}
