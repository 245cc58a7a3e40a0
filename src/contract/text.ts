/**
 * Matches more than 30 combining marks in a row, such as `e` with 31 accents. Unicode's Stream-Safe
 * Text Format allows 30, and no language needs more.
 */
const LONG_RUN_OF_MARKS = /([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+/gu;

/**
 * Like `normalize`, but first cuts long runs of combining marks. Its time grows with the square of
 * such a run, so one request could otherwise stop the server for minutes.
 */
export function normaliseText(text: string, form: "NFC" | "NFKD" = "NFC"): string {
  return text.replace(LONG_RUN_OF_MARKS, "$1").normalize(form);
}

const BLANK = /[\s\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}\u2800]/gu;
/** Matches from the first character that is not blank to the last. */
const BETWEEN_BLANKS = new RegExp(`(?!${BLANK.source}).(?:.*(?!${BLANK.source}).)?`, "su");

/** Removes spaces, line breaks and the invisible characters that come along with pasted text. */
export function removeBlankCharacters(text: string): string {
  return text.replace(BLANK, "");
}

/** Removes the same characters, but only around the text. */
export function trimBlankCharacters(text: string): string {
  return BETWEEN_BLANKS.exec(text)?.[0] ?? "";
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
