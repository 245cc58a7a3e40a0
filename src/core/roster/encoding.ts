import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import type { RosterEncoding, RosterNotice } from "@/contract/roster";
import {
  CENTRAL_EUROPEAN_SPELLING,
  findCentralEuropeanWord,
  joinPatterns,
  type Word,
} from "./central-european";
import { createPacer } from "./pace";
import { quoteCell, UnreadableFile } from "./table";

type DetectedEncoding = { encoding: RosterEncoding; notice?: RosterNotice };

const MARKS: [hex: string, encoding: RosterEncoding][] = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** What Excel writes in Western regions as "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)". */
const WESTERN_CODE_PAGES = ["windows-1252", "macintosh", "cp850"] as const;

const SCAN_BYTES = 64 * 1024;
const ENOUGH_WORDS = 1000;
const MAX_ODD_SHARE = 0.1;

/** Spellings that Western names don't have, and that other code pages produce when misread. */
const ODD_SPELLING = joinPatterns([
  // A character that Western text does not use: "Mar‡a".
  /[^ -~À-ÖØ-öø-ÿŒœŠšŽžŸ\u00a0‘’“”«»–—…·´ºª°€¿¡]/,
  // A run of accented letters, as Cyrillic gives ("Îëüãà"), or a letter of Turkish ("Ayþe").
  /[À-ÿŒœŠšŽž]{4}|^[À-ÿ]{3}$|[ÝýÐðÞþÿŸ]/,
  // A capital in the wrong place: "InŽs", "çNGEL".
  /\p{Ll}[À-ÞŒŠŽ]|[À-ÞŒŠŽ]\p{Lu}\p{Ll}|\p{Lu}[À-ÞŒŠŽ]\p{Ll}|[ß-ÿ]\p{Lu}/u,
  // Punctuation inside a word: "Mar¡a", "Pe–a", "Mar’a".
  /\p{L}[‘“”«»…°€¿¡]\p{L}|[–—ªº]\p{Ll}|[^lL]·|\p{Ll}[’´\u00a0]\p{Ll}|\p{L}[‘“«¿¡]|[a-z][’°]$/u,
  // The same after a first letter, and an umlaut between consonants: "G lvez", "R’os", "Kšnig".
  /^\p{Lu}\u00a0\p{Ll}|^[PRV]’\p{Ll}|(?:^[B-DF-HJ-NP-TV-Z]|[b-df-hkmnp-tvwz](?<!r))š[b-df-hj-np-tv-z]/u,
  // A misread capital: "çngel", "îscar", "àscar", "érsula". A name typed as "ángel" is sound.
  /^[ßâãæçêëìîïðòôõùû]\p{L}|^à(?:sc|lg)|^érs/u,
]);

function isWesternLetter(byte: number): boolean {
  return byte >= 0xc0;
}

function isOdd(text: string): boolean {
  return ODD_SPELLING.test(text) || CENTRAL_EUROPEAN_SPELLING.test(text);
}

/** Text in Latin letters leaves every other byte of UTF-16 at zero. */
function detectUnmarkedUtf16(file: Buffer): RosterEncoding | undefined {
  const start = file.subarray(0, 512);
  const countZeros = (parity: number): number =>
    start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [countZeros(0), countZeros(1)];
  if (odd > start.length / 4 && even < odd / 8) return "utf-16le";
  if (even > start.length / 4 && odd < even / 8) return "utf-16be";
  return undefined;
}

function isBinary(file: Buffer): boolean {
  const start = file.subarray(0, 2048);
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 26));
  return controls.length > start.length / 20;
}

async function collectAccentedWords(file: Buffer): Promise<Word[]> {
  const pace = createPacer();
  const words: Word[] = [];
  let line = 1;
  let afterCarriageReturn = false;
  for (let at = 0; at < file.length && words.length < ENOUGH_WORDS; at += SCAN_BYTES) {
    const text = file.toString("latin1", at, at + SCAN_BYTES);
    for (const [token] of text.matchAll(/[\r\n]|[A-Za-z\x80-\xff]{1,60}/g)) {
      if (token === "\r" || (token === "\n" && !afterCarriageReturn)) line += 1;
      afterCarriageReturn = token === "\r";
      if (/[\x80-\xff]/.test(token)) words.push({ line, bytes: Buffer.from(token, "latin1") });
    }
    await pace();
  }
  return words.slice(0, ENOUGH_WORDS);
}

/** Nothing in a file names its code page, so the guess stands only if the words look right. */
async function guessCodePage(file: Buffer): Promise<DetectedEncoding> {
  const words = await collectAccentedWords(file);
  // Code pages form valid UTF-8 only by rare accident. The rows with stray bytes are reported.
  if (words.filter((word) => isUtf8(word.bytes)).length >= words.length / 2) {
    return { encoding: "utf-8" };
  }
  const readings = WESTERN_CODE_PAGES.map((encoding) => {
    const all = words.map(({ line, bytes }) => ({ line, text: iconv.decode(bytes, encoding) }));
    return { encoding, first: all[0], odd: all.filter(({ text }) => isOdd(text)) };
  });
  const best = readings.reduce((a, b) => (b.odd.length < a.odd.length ? b : a));
  // Windows-1252 is so much more common that it wins a tie. The other two must win outright.
  const isTied = readings.some((other) => other !== best && other.odd.length === best.odd.length);
  // It needs one accented letter of its own, though: "D’az" alone is as likely a Macintosh's "Díaz".
  const winsTie = best === readings[0] && words.some(({ bytes }) => bytes.some(isWesternLetter));
  if ((isTied && !winsTie) || best.odd.length > words.length * MAX_ODD_SHARE) {
    const odd = readings[0]?.odd[0] ?? readings[0]?.first;
    throw new UnreadableFile("ambiguous_encoding", odd?.line, quoteCell(odd?.text));
  }
  const central = findCentralEuropeanWord(words, best.encoding);
  if (central) {
    const text = iconv.decode(central.bytes, best.encoding);
    throw new UnreadableFile("ambiguous_encoding", central.line, quoteCell(text));
  }
  const { line = 0, text } = best.odd[0] ?? best.first ?? {};
  const notice: RosterNotice = { line, reason: "guessed_encoding", value: quoteCell(text) };
  return { encoding: best.encoding, notice };
}

/** A byte-order mark outranks `chosen`, because it cannot be wrong. */
export async function detectEncoding(
  file: Buffer,
  chosen?: RosterEncoding,
): Promise<DetectedEncoding> {
  const start = file.toString("hex", 0, 4);
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  const encoding = marked ?? chosen ?? detectUnmarkedUtf16(file);
  if (encoding) return { encoding };
  if (isBinary(file)) throw new UnreadableFile("unsupported_format");
  return isUtf8(file) ? { encoding: "utf-8" } : guessCodePage(file);
}
