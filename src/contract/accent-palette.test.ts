import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { deriveAccentPalette } from "./accent-palette";

const css = readFileSync(new URL("../app/globals.css", import.meta.url), "utf8");

function readThemeColour(name: string, theme: "light" | "dark") {
  const [, light, dark] = new RegExp(`--color-${name}: light-dark\\((#\\w{6}), (#\\w{6})\\)`).exec(
    css,
  )!;
  return { light, dark }[theme];
}

// From WCAG 2.2, written again so that a mistake in the product's own does not hide itself.
const LINEAR = Array.from({ length: 256 }, (_, byte) =>
  byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
);
function contrast(...colours: string[]) {
  const lights = colours.map((colour) => {
    const rgb = Number.parseInt(colour.slice(1), 16);
    return (
      0.2126 * LINEAR[rgb >> 16] + 0.7152 * LINEAR[(rgb >> 8) & 255] + 0.0722 * LINEAR[rgb & 255]
    );
  });
  return (Math.max(...lights) + 0.05) / (Math.min(...lights) + 0.05);
}

/** All 4,096 colours of three digits, from `#000000` to `#ffffff`. */
const COLOURS = Array.from(
  { length: 4096 },
  (_, index) => `#${index.toString(16).padStart(3, "0").replace(/./g, "$&$&")}`,
);
const BACKGROUNDS = [
  "canvas",
  "surface",
  "sunken",
  "danger-soft",
  "warning-soft",
  "info-soft",
  "success-soft",
];

test.each(["light", "dark"] as const)(
  "no colour makes text unreadable in the %s theme",
  (theme) => {
    expect(contrast("#000000", "#ffffff")).toBeCloseTo(21);
    const backgrounds = BACKGROUNDS.map((name) => readThemeColour(name, theme));
    const [onAccent, ink, muted] = ["on-accent", "ink", "muted"].map((name) =>
      readThemeColour(name, theme),
    );
    const unreadable = COLOURS.filter((colour) => {
      const { accent, hover, soft } = deriveAccentPalette(colour)[theme];
      const pairs = [
        ...[...backgrounds, soft, onAccent].map((other) => [accent, other]),
        [onAccent, hover],
        [ink, soft],
        [muted, soft],
      ];
      return !pairs.every((pair) => contrast(...pair) >= 4.5);
    });
    expect(unreadable).toEqual([]);
  },
);

test("a colour that is readable already is used as it is", () => {
  expect(deriveAccentPalette("#7a1f3d").light.accent).toBe("#7a1f3d");
  expect(deriveAccentPalette("#ffd400").dark.accent).toBe("#ffd400");
});
