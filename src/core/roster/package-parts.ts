import { SaxesParser } from "saxes";
import { type Entry, fromBufferPromise, type ZipFile } from "yauzl";
import { MAX_ROSTER_UNPACKED_BYTES } from "@/contract/roster-limits";
import { createPacer } from "./pace";
import { MAX_LINE_LENGTH, UnreadableFile } from "./table";

/** An XLSX or ODS file is a ZIP archive of XML parts. Their names ignore letter case. */
export type Package = { zip: ZipFile; parts: Map<string, Entry> };

/** Element names come without their namespace prefix. */
export type XmlListener = {
  open?: (name: string, attributes: Record<string, string>) => void;
  text?: (text: string) => void;
  close?: (name: string) => void;
};

const MAX_PARTS = 2000;
const MAX_DEPTH = 40;
const END_RECORD_SIGNATURE = Buffer.from("504b0506", "hex");
const END_RECORD_BYTES = 22;

function asUnreadable(error: unknown): UnreadableFile {
  return error instanceof UnreadableFile ? error : new UnreadableFile("damaged_workbook");
}

/** Cuts off what follows the archive, such as a line break or a web page that a download added. */
function dropTrailingBytes(file: Buffer): Buffer {
  const start = file.lastIndexOf(END_RECORD_SIGNATURE);
  if (start < 0 || start + END_RECORD_BYTES > file.length) return file;
  const commentBytes = file.readUInt16LE(start + END_RECORD_BYTES - 2);
  return file.subarray(0, start + END_RECORD_BYTES + commentBytes);
}

/** Opens an archive if its index declares a size within the limit. No part may exceed its entry. */
export async function openPackage(file: Buffer): Promise<Package> {
  try {
    const zip = await fromBufferPromise(dropTrailingBytes(file), { validateEntrySizes: true });
    if (zip.entryCount > MAX_PARTS) throw new UnreadableFile("unpacked_too_large");
    const parts = new Map<string, Entry>();
    let unpackedBytes = 0;
    for await (const entry of zip.eachEntry()) {
      unpackedBytes += entry.uncompressedSize;
      parts.set(entry.fileName.toLowerCase(), entry);
    }
    if (unpackedBytes > MAX_ROSTER_UNPACKED_BYTES) throw new UnreadableFile("unpacked_too_large");
    return { zip, parts };
  } catch (error) {
    throw asUnreadable(error);
  }
}

function dropPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** Yields a part's text as it unpacks, and lets other requests run in between. */
export async function* unpackPart({ zip, parts }: Package, path: string): AsyncIterable<string> {
  const entry = parts.get(path.toLowerCase());
  if (!entry) throw new UnreadableFile("damaged_workbook");
  try {
    const pace = createPacer();
    const stream = await zip.openReadStreamPromise(entry);
    for await (const text of stream.setEncoding("utf8")) {
      yield text;
      await pace();
    }
  } catch (error) {
    throw asUnreadable(error);
  }
}

/** Parses a part as it unpacks, and yields each piece once it is parsed. It expands no entities. */
export async function* streamPart(
  archive: Package,
  path: string,
  listener: XmlListener,
): AsyncIterable<string> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  let depth = 0;
  let lengthSinceTag = 0;
  parser.on("opentag", ({ name, attributes }) => {
    depth += 1;
    lengthSinceTag = 0;
    if (depth > MAX_DEPTH) throw new UnreadableFile("damaged_workbook");
    listener.open?.(dropPrefix(name), attributes);
  });
  parser.on("closetag", ({ name }) => {
    depth -= 1;
    listener.close?.(dropPrefix(name));
  });
  if (listener.text) {
    parser.on("text", listener.text);
    parser.on("cdata", listener.text);
  }
  try {
    for await (const text of unpackPart(archive, path)) {
      lengthSinceTag += text.length;
      parser.write(text);
      if (lengthSinceTag > MAX_LINE_LENGTH) throw new UnreadableFile("damaged_workbook");
      yield text;
    }
    parser.close();
  } catch (error) {
    throw asUnreadable(error);
  }
}

export async function readPart(
  archive: Package,
  path: string,
  listener: XmlListener,
): Promise<void> {
  for await (const _ of streamPart(archive, path, listener));
}
