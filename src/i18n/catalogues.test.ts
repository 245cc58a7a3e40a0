import { readdirSync } from "node:fs";
import { parse, TYPE } from "@formatjs/icu-messageformat-parser";
import { expect, test } from "vitest";
import { REASON_STATUS } from "../contract/reasons";
import { catalogues as pageCatalogues } from "../ui/catalogues";
import { compileMessages } from "./compile";
import enMailTemplates from "./en/mailTemplates.json";
import esMailTemplates from "./es/mailTemplates.json";
import { LOCALES } from "./locale";

const catalogues = {
  en: { ...pageCatalogues.en, mailTemplates: enMailTemplates },
  es: { ...pageCatalogues.es, mailTemplates: esMailTemplates },
};

function listPlaceholders(elements) {
  return elements.flatMap((element) => {
    if (element.type === TYPE.literal || element.type === TYPE.pound) return [];
    const branches = Object.values(element.options ?? {}).flatMap((option) => option.value);
    return [element.value, ...listPlaceholders([...branches, ...(element.children ?? [])])];
  });
}

function describeShape(messages) {
  if (typeof messages === "string") return [...new Set(listPlaceholders(parse(messages)))].sort();
  return Object.fromEntries(Object.entries(messages).map(([key, v]) => [key, describeShape(v)]));
}

test("both languages have the same keys and placeholders", () => {
  expect(describeShape(catalogues.es)).toEqual(describeShape(catalogues.en));
});

test("every reason has a sentence", () => {
  expect(Object.keys(catalogues.en.errors).sort()).toEqual(Object.keys(REASON_STATUS).sort());
});

test.each(LOCALES)("every file of %s is registered under its own name", (locale) => {
  const files = readdirSync(new URL(locale, import.meta.url));
  expect(files.sort()).toEqual(
    Object.keys(catalogues[locale])
      .map((name) => `${name}.json`)
      .sort(),
  );
});

test("every message compiles for the browser", () => {
  const { en } = compileMessages(catalogues);
  expect(en.errors.password_too_short).toEqual([
    "The password needs at least ",
    ["min"],
    " characters.",
  ]);
});
