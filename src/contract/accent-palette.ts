type Rgb = number[];

/** The shades of the accent in one theme, each as `#rrggbb`. */
export type AccentShades = { accent: string; hover: string; soft: string };
export type AccentPalette = { light: AccentShades; dark: AccentShades };

/** Matches `#1c5a48`. */
export const HEX_COLOUR = /^#[0-9a-f]{6}$/;

/** WCAG's AA level for text is 4.5. The margin covers every other background of a theme. */
const MIN_CONTRAST = 4.8;
const STEPS = 100;

/** From globals.css: a card's background, and the one closest to the text. `far` is the text's end. */
const THEMES = {
  light: { surface: "#fffefc", closest: "#f1ece3", far: "#000000" },
  dark: { surface: "#1f1c19", closest: "#1d3129", far: "#ffffff" },
};

function toRgb(hex: string): Rgb {
  return [1, 3, 5].map((start) => Number.parseInt(hex.slice(start, start + 2), 16));
}

function mix(from: string, to: string, share: number): string {
  const target = toRgb(to);
  const channels = toRgb(from).map((value, index) =>
    Math.round(value + ((target[index] ?? 0) - value) * share),
  );
  return `#${channels.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

/** WCAG's relative luminance. */
function luminanceOf(hex: string): number {
  const [red = 0, green = 0, blue = 0] = toRgb(hex)
    .map((value) => value / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrastOf(first: string, second: string): number {
  const ratio = (luminanceOf(first) + 0.05) / (luminanceOf(second) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

function deriveShades(colour: string, theme: keyof typeof THEMES): AccentShades {
  const { surface, closest, far } = THEMES[theme];
  const soft = mix(surface, colour, 0.11);
  const isReadable = (text: string): boolean =>
    [closest, soft].every((background) => contrastOf(text, background) >= MIN_CONTRAST);
  let accent = colour;
  for (let step = 1; step <= STEPS && !isReadable(accent); step++) {
    accent = mix(colour, far, step / STEPS);
  }
  return { accent, hover: mix(accent, far, 0.2), soft };
}

/**
 * The shades of an accent colour. It is darkened for the light theme and lightened for the dark
 * one, only as far as text in it, or on it, needs to be readable.
 */
export function deriveAccentPalette(colour: string): AccentPalette {
  return { light: deriveShades(colour, "light"), dark: deriveShades(colour, "dark") };
}
