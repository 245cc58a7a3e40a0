import { expect, test } from "vitest";
import { checkNode } from "./check-node";

test.each([
  ["20.20.2", "2026-04-30"],
  ["22.1.0", "2027-04-30"],
  ["23.11.0", "2025-06-01"],
  ["24.0.0", "2028-04-30"],
  ["25.0.0", "2026-06-01"],
])("recommends a current release once Node %s is past %s", (version, end) => {
  const at = (days: number) => new Date(Date.parse(end) + days * 86_400_000);
  expect(checkNode(version, at(-1)).status).toBe("ok");
  expect(checkNode(version, at(1))).toMatchObject({
    status: "warning",
    text: expect.stringContaining(`since ${end}: install the current LTS`),
  });
});
