import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createTranslator } from "use-intl/core";
import { expect, test } from "vitest";
import { z } from "zod";
import { BUILT_IN_PROBLEMS, type InputProblem, RULES } from "@/contract/problems";
import { emailSchema, nameSchema } from "@/contract/users";
import { boundsSchema, readingBatchSchema } from "@/contract/work-sessions/inputs";
import { sharedCatalogues } from "@/i18n/catalogues";
import { LOCALES } from "@/i18n/locale";
import { packageRoot } from "@/platform/package-root";
import { toRefusal } from "./errors";
import { appRouter } from "./trpc/router";

function problemsOf(schema: z.ZodType, input: unknown): InputProblem[] {
  return toRefusal(schema.safeParse(input).error).problems ?? [];
}

test.each<[string, object, z.ZodType, unknown]>([
  ["required", {}, z.string(), undefined],
  ["required", {}, nameSchema, "  "],
  ["required", {}, emailSchema, ""],
  ["wrong_type", { expected: "number" }, z.number(), "1"],
  ["not_integer", {}, z.int(), 1.5],
  ["too_short", { min: 3 }, z.string().min(3), "ab"],
  ["too_long", { max: 200 }, nameSchema, "a".repeat(201)],
  ["too_long", { max: 1 }, z.union([z.literal(""), z.string().max(1)]), "ab"],
  ["too_small", { min: 1 }, z.int().min(1), 0],
  ["too_big", { max: 9 }, z.int().max(9), 1e30],
  ["not_above", { min: 0 }, z.number().positive(), 0],
  ["not_below", { max: 0 }, z.number().negative(), 0],
  ["too_few", { min: 1 }, z.array(z.int()).min(1), []],
  ["too_many", { max: 1 }, z.array(z.int()).max(1), [1, 2]],
  ["not_an_option", { options: "en, es" }, z.enum(["en", "es"]), "fr"],
  ["invalid_time", {}, z.iso.datetime(), "noon"],
  ["invalid", {}, z.union([z.int(), z.boolean()]), "x"],
  ["invalid_email", {}, emailSchema, "ana"],
  ["control_characters", {}, nameSchema, "a\tb"],
])("%s with %j is found, and reads in both languages", (code, values, schema, input) => {
  const problems = problemsOf(z.object({ field: schema }), { field: input });
  expect(problems).toEqual([{ path: "field", code, values }]);
  for (const locale of LOCALES) {
    const t = createTranslator({ locale, messages: sharedCatalogues[locale].common.problems });
    // A sentence that lacks one of its values comes out as its key.
    expect(t(problems[0]!.code, problems[0]!.values)).toMatch(/ .*\.$/);
  }
});

test("each field has its path, and the released details stay", () => {
  const readings = [
    { name: "pH", value: 7 },
    { name: "", value: 1, at: "1969-01-01T00:00:00Z" },
  ];
  const { details, problems } = toRefusal(readingBatchSchema.safeParse({ readings }).error);
  expect(problems).toEqual([
    { path: "readings.1.name", code: "required", values: {} },
    { path: "readings.1.at", code: "time_out_of_range", values: {} },
  ]);
  expect(details).toEqual({
    field: "readings.1.name",
    problem: "readings.1.name: must not be empty; readings.1.at: must be from 1970 to 2199",
  });
  expect(problemsOf(boundsSchema, { name: "pH", lower: 2, upper: 1 })).toMatchObject([
    { path: "lower", code: "above_upper_bound" },
  ]);
});

test("a large input gets a small answer", () => {
  const keys = Array.from({ length: 500 }, (_, index) => [`${index}`.padEnd(900, "x"), 1]);
  const problems = problemsOf(z.strictObject({}), Object.fromEntries(keys));
  expect(problems).toHaveLength(20);
  expect(problems[0]).toEqual({ path: "0".padEnd(200, "x"), code: "unknown_field", values: {} });
});

test.each(LOCALES)("every code has a sentence in %s", (locale) => {
  const codes = [...BUILT_IN_PROBLEMS, ...Object.keys(RULES)];
  expect(Object.keys(sharedCatalogues[locale].common.problems).sort()).toEqual(codes.sort());
});

test("no two rules share a message", () => {
  expect(new Set(Object.values(RULES)).size).toBe(Object.keys(RULES).length);
});

type Definition = {
  check?: string;
  fn?: unknown;
  format?: string;
  error?: (issue: object) => unknown;
};

/** The message of every refinement and pattern inside a schema, however deep. */
function listRuleMessages(node: unknown, seen = new Set<unknown>()): unknown[] {
  if (typeof node !== "object" || !node || seen.has(node)) return [];
  seen.add(node);
  const definition = (node as { _zod?: { def: Definition } })._zod?.def;
  const inner = Object.values(definition ?? node).flatMap((part) => listRuleMessages(part, seen));
  // A `superRefine` has no `fn`, and names its messages only as it runs.
  const isRule =
    (definition?.check === "custom" && definition.fn) || definition?.format === "regex";
  return isRule ? [definition.error?.({}) ?? "(no message)", ...inner] : inner;
}

function listUntranslated(schemas: unknown): unknown[] {
  const known: unknown[] = Object.values(RULES);
  return listRuleMessages(schemas).filter((message) => !known.includes(message));
}

test("a refinement without a rule is noticed", () => {
  const text = z.string().regex(/a/).refine(Boolean, "must be odd");
  const schema = z.object({ list: z.array(text.transform(Number)).optional() });
  expect(listUntranslated(schema)).toEqual(["(no message)", "must be odd"]);
});

test("every refinement of a procedure's input takes its message from RULES", () => {
  type Procedure = { _def: { inputs: unknown[] } };
  const procedures = appRouter._def.procedures as unknown as Record<string, Procedure>;
  for (const [path, { _def }] of Object.entries(procedures)) {
    expect(listUntranslated(_def.inputs), path).toEqual([]);
  }
  const inputs = Object.values(procedures).map(({ _def }) => _def.inputs);
  expect(listRuleMessages(inputs)).toContain(RULES.not_rising);
});

test("every refinement in the contract takes its message from RULES", async () => {
  const folder = join(packageRoot, "src/contract");
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
  for (const file of files.filter((name) => /(?<!\.test)\.ts$/.test(name))) {
    expect(listUntranslated(await import(join(folder, file))), file).toEqual([]);
    const issues = readFileSync(join(folder, file), "utf8").match(/addIssue\([^;]+/g) ?? [];
    expect(
      issues.filter((issue) => !issue.includes("message: RULES.")),
      file,
    ).toEqual([]);
  }
});
