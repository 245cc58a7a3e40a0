import { expect, test } from "vitest";
import { mergeParts } from "./merge-parts";
import { publicProcedure, router } from "./trpc/procedures";

const list = publicProcedure.query(() => []);

test("features share a branch, and neither is changed", () => {
  const first = { admin: { apps: { list } } };
  expect(mergeParts([first, undefined, { admin: { notes: { list } } }])).toEqual({
    admin: { apps: { list }, notes: { list } },
  });
  expect(Object.keys(first.admin)).toEqual(["apps"]);
});

test.each([
  ["a procedure", { admin: { list } }, { admin: { list } }, "admin.list"],
  ["a router", { admin: router({ list }) }, { admin: { other: list } }, "admin"],
  ["a route", { "/a": { GET() {} } }, { "/a": { GET() {} } }, "/a.GET"],
])("%s cannot be declared twice", (_, first, second, name) => {
  expect(() => mergeParts([first, second])).toThrow(`Two features declare ${name}.`);
});
