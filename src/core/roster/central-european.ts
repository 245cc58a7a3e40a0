// Windows-1250 and Windows-1252 share most accented letters, and one word can be all that tells
// them apart. The patterns here are about words as Windows-1252 spells them.
import iconv from "iconv-lite";
import type { RosterEncoding } from "@/contract/roster";

/** A word of the file that has a byte beyond ASCII. */
export type Word = { line: number; bytes: Buffer };

/** Š, ž and ý are in both, and are rare in Western names. */
const MAX_SHARED_LETTER_SHARE = 0.1;

export function joinPatterns(patterns: RegExp[], flags = "u"): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join("|"), flags);
}

export const CENTRAL_EUROPEAN_SPELLING = joinPatterns([
  // Hungarian ő and ű: "Gergõ", "Szûcs". Portuguese has "Simões", and French "Août".
  /õ(?!e)|û(?![tlrn]|ch|$)|[^odr]û$|[ÕÛ]\p{Ll}|Õ(?![Ee])/u,
  // Polish: "Jêdrzej", "Kamiñski", "Wa³êsa", "Œliwa", "Maæ", "Bo¿ena".
  /ê(?:[bdgkp]|c(?![hi]))|ñ(?![aeiouáéíóú])(?<=\p{L}.)|œ[^iu]|Œ[lmnpw]|[iaeoæ]æ|IÆ|\p{L}[³¹¿]|[£¯]\p{Ll}/u,
  // Czech, Slovak and Croatian: "Zdenìk", "Dvoøák", "Èerný", "Kuèera", "Kovaè", "Soòa".
  /[ìù]\p{Ll}|ø[áíìé]|[aeiouáí]ø|È[aeiouáí]|è[aeiouáíý]|[aoá]è|[ií]è(?:k|$)|ò[aáeko]/u,
  // Romanian: "Tãnase", "Ionicã", "ªtefan". Portuguese has "João" and "Ivã".
  /ã[^eos]|[cdt]ã$|^ª\p{Ll}|\p{Ll}º\p{Ll}/u,
]);

const CONSONANT = "[bcçdfghjklmnpqrstvwxz]";

/** Spellings whose other reading no Central European language has: "Peńa", "Joăo", "Sřren". */
const WESTERN_SPELLING = joinPatterns(
  [
    // Spanish and Portuguese.
    /ñ[aeiouáéíóúü]|ã[oe]|uã|õe|ê(?:[aimnruv]|s$)|^(?:[mnd]|s?r|sra|dr|dra|prof)?[ºª]\p{L}?$/u,
    // French, Catalan and Italian. Czech has "Trčka" and "Krčmář", where the r is the vowel.
    new RegExp(
      `(?:^|(?<!^${CONSONANT}?[^aeiouéy](?=[rl]è[km]))${CONSONANT}|[gq]u)[èò](?![k])${CONSONANT}`,
    ),
    /iè(?:re|ve|vr|ge)|[aeou]ï[cdlnqstz]|[ao]û|œu|ì$|[clnrt]ò$|[sz]è$/,
    // Ŕ and ĺ are only Slovak, and stand between consonants in a few words.
    /(?<!^[hktv])à|(?<!^[dkstv]|^st)å(?!b)/,
    // Danish and Norwegian.
    new RegExp(`(?:^|${CONSONANT})(?:ø(?:y|${CONSONANT})|æ[bdghlrstv])`),
  ],
  "iu",
);

/** Letters only, with no capital after a small letter. */
function isWellFormed(text: string): boolean {
  return /^\p{L}+$/u.test(text) && !/\p{Ll}[^\P{Lu}A-Z]/u.test(text);
}

/**
 * A word that would read differently in Windows-1250, unless the file shows that it is not in that.
 * No list of foreign spellings is complete, so it is the Western reading that needs the proof.
 */
export function findCentralEuropeanWord(words: Word[], guess: RosterEncoding): Word | undefined {
  const all = words.map((word) => ({
    word,
    text: iconv.decode(word.bytes, guess),
    central: iconv.decode(word.bytes, "windows-1250"),
  }));
  const differing = all.filter(({ text, central }) => text !== central);
  const possible = differing.filter(({ central }) => isWellFormed(central));
  if (guess !== "windows-1252") {
    return possible.length * 2 > differing.length ? possible[0]?.word : undefined;
  }
  const telling = possible.find(({ text }) => CENTRAL_EUROPEAN_SPELLING.test(text));
  if (telling) return telling.word;
  const unproved = possible.filter(({ text }) => !WESTERN_SPELLING.test(text));
  const sharedLetters = all.filter(({ text }) => /[ŠšŽžý]/.test(text));
  if (sharedLetters.length > words.length * MAX_SHARED_LETTER_SHARE) {
    return (unproved[0] ?? possible[0])?.word;
  }
  return unproved.length * 2 > possible.length ? unproved[0]?.word : undefined;
}
