import { expect, test } from "vitest";
import { negotiateLocale } from "./locale";

test.each([
  [undefined, "en"],
  ["", "en"],
  ["es", "es"],
  ["ES-mx,en;q=0.8", "es"],
  ["en-GB,es", "en"],
  ["ca, es;q=0.9, en;q=0.8", "es"],
  ["en;q=0.2, es ; q=0.7", "es"],
  ["es;q=0", "en"],
  ["es;q=much", "en"],
  ["et,fr,*", "en"],
])("Accept-Language %j gives %s", (header, locale) => {
  expect(negotiateLocale(header)).toBe(locale);
});
