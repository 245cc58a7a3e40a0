import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";

/** Bytes that could not be decoded, or letters that a save replaced: "Mar?a", "???". */
const LOST_LETTERS = /\ufffd|\?\p{L}|\p{L}\?|\?\?/u;
/** UTF-8 read as Windows-1252, even where the rest of the text is sound: "MarÃ­a", "Oâ€™Neil". */
const WESTERN_MOJIBAKE = /[ÃÂ][\u0080-\u009f\u00a1-\u00bf‘“”‰šœ]|â€|ï¿½/;
/** One code page read as another leaves a symbol inside a word: "Pe¤a", "Pe–a", "Mar¡a". */
const SYMBOL_IN_WORD = /\p{L}[¡-©¬¯±³¶¸¹¼-¿÷‚„†‡‰√\u2500-\u259f]\p{Ll}|\p{Ll}[–—]\p{Ll}/u;

/** A program's escape that was never undone: "Mar&iacute;a", "Mar\u00eda", "Mar%C3%ADa". */
const ESCAPE =
  /&(?:#\d+|#x[\da-f]+|[a-z]{3,7});|\\(?:u[\da-f]{4}|x[\da-f]{2}|')|%c[2-5]%[\da-f]{2}/i;

const TWO_BEYOND_ASCII = /[^ -~]{2}/;
/** Latin letters with accents, and curly quotes. */
const LATIN_TEXT = /^[ -~\u00a0-\u017f\u0218-\u021b\u1e00-\u1eff\u2018-\u201d]+$/;
/** Three letters in a row from another script, such as Cyrillic. Chance does not produce those. */
const OTHER_SCRIPT_TEXT = /[^\P{L}\p{Script=Latin}]{3}/u;
const MISREAD_AS = ["windows-1252", "macintosh", "cp850", "cp437", "windows-1250", "windows-1251"];

/** UTF-8 that was read as a code page turns back into sound text when that step is undone. */
function isMisreadUtf8(text: string): boolean {
  return MISREAD_AS.some((encoding) => {
    const bytes = iconv.encode(text, encoding);
    if (bytes.includes("?") || !isUtf8(bytes)) return false;
    const original = bytes.toString();
    return LATIN_TEXT.test(original) || OTHER_SCRIPT_TEXT.test(original);
  });
}

/** Whether an earlier save in the wrong encoding spoilt letters of a name or an email address. */
export function isDamagedText(text: string): boolean {
  if (LOST_LETTERS.test(text) || WESTERN_MOJIBAKE.test(text) || SYMBOL_IN_WORD.test(text))
    return true;
  if (ESCAPE.test(text)) return true;
  return TWO_BEYOND_ASCII.test(text) && isMisreadUtf8(text);
}
