import type { CSSProperties } from "react";
import { type AccentShades, deriveAccentPalette, HEX_COLOUR } from "@/contract/accent-palette";

/** The CSS variables that replace the accent of globals.css, in both themes. */
export function toAccentStyle(colour: string | null): CSSProperties | undefined {
  if (!colour || !HEX_COLOUR.test(colour)) return undefined;
  const { light, dark } = deriveAccentPalette(colour);
  const both = (shade: keyof AccentShades): string => `light-dark(${light[shade]}, ${dark[shade]})`;
  return {
    "--color-accent": both("accent"),
    "--color-accent-hover": both("hover"),
    "--color-accent-soft": both("soft"),
  } as CSSProperties;
}
