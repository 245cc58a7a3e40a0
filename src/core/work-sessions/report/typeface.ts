import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { create, type Font } from "fontkit";
import { normaliseText } from "@/contract/text";

const { resolve } = createRequire(import.meta.url);

/** DejaVu Sans covers Latin, Greek and Cyrillic, and many symbols. */
export const FONT_FILES = {
  regular: resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"),
  bold: resolve("dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf"),
};
export type Weight = keyof typeof FONT_FILES;

export const MISSING_CHARACTER = "\ufffd";

const FONTS = {
  regular: create(readFileSync(FONT_FILES.regular)) as Font,
  bold: create(readFileSync(FONT_FILES.bold)) as Font,
};

/** Turns tabs into spaces, drops what is invisible, and marks what the font cannot draw. */
export function toDrawable(text: string, weight: Weight): string {
  return normaliseText(text)
    .replace(/\r\n?|[\u2028\u2029]/g, "\n")
    .replaceAll("\t", "    ")
    .replace(/[^\n -~]/gu, (character) => {
      if (/[\p{Cc}\p{Default_Ignorable_Code_Point}]/u.test(character)) return "";
      const drawable = FONTS[weight].hasGlyphForCodePoint(character.codePointAt(0) ?? 0);
      return drawable ? character : MISSING_CHARACTER;
    });
}

/**
 * Adds break points to runs of 200 characters without any, such as pasted Base64, and shortens long
 * runs of spaces. PDFKit's time grows with the square of a run that it cannot break.
 */
export function toBreakable(text: string): string {
  return text
    .replace(/ {80,}/g, " ".repeat(80))
    .replace(/[^ \n]{200,}|[^\p{L}\n]{200,}/gu, (run) => run.replace(/.{10}/gu, "$&\u200b"));
}
