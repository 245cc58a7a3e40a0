/** The most that Unicode's Stream-Safe Text Format allows in a row. No language needs more. */
const LONG_RUN_OF_MARKS = /([\p{M}\uff9e\uff9f]{30})[\p{M}\uff9e\uff9f]+/gu;

/**
 * Use this for text of any length instead of `normalize`, whose time grows with the square of a
 * run of combining marks: one request could otherwise stop the server for minutes.
 */
export function normaliseText(text: string, form: "NFC" | "NFKD" = "NFC"): string {
  return text.replace(LONG_RUN_OF_MARKS, "$1").normalize(form);
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
