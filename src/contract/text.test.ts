import { expect, test } from "vitest";
import { normaliseText } from "./text";
import { nameSchema, typedEmailSchema } from "./users";

const PILE = `x${"\u0301".repeat(250_000)}${"\u0316".repeat(250_000)}`;

test("ordinary text is composed", () => {
  expect(normaliseText("Jose\u0301 Vie\u0323\u0302t")).toBe("José Việt");
});

test("a pile of combining marks is cut before it is normalised", () => {
  for (const text of [normaliseText(PILE), nameSchema.parse(PILE), typedEmailSchema.parse(PILE)]) {
    expect(text).toBe(`x${"\u0301".repeat(30)}`);
  }
});
