import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

/** Windows PowerShell's `>` and Notepad's "Unicode" write UTF-16, not always with its mark. */
function detectUtf16(bytes: Buffer): "utf-16le" | "utf-16be" | undefined {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

/**
 * The text of a file of settings, with no byte-order mark and with `\n` between lines.
 * `guessed` says that it was not Unicode, and was read as Windows-1252.
 */
export function decodeSettingsFile(bytes: Buffer): { text: string; guessed: boolean } {
  const encoding = detectUtf16(bytes) ?? (isUtf8(bytes) ? "utf8" : "windows-1252");
  const text = iconv.decode(bytes, encoding).replace(/\r\n?/g, "\n");
  return { text, guessed: encoding === "windows-1252" };
}
