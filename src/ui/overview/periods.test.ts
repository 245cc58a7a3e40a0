import { afterEach, expect, test, vi } from "vitest";
import { listEdges } from "./periods";

afterEach(() => vi.unstubAllEnvs());

test("days run from local midnight, also when the clocks change", () => {
  vi.stubEnv("TZ", "Europe/Madrid");
  const edges = listEdges("week", new Date("2030-04-01T10:00:00Z"));
  expect(edges).toHaveLength(8);
  expect(edges.slice(-3)).toEqual([
    "2030-03-30T23:00:00.000Z",
    "2030-03-31T22:00:00.000Z",
    "2030-04-01T22:00:00.000Z",
  ]);
});

test("hours are local ones in a zone that is off by half an hour", () => {
  vi.stubEnv("TZ", "Asia/Kolkata");
  const edges = listEdges("day", new Date("2030-04-01T10:10:42.123Z"));
  expect(edges).toHaveLength(25);
  expect(edges.slice(-2)).toEqual(["2030-04-01T09:30:00.000Z", "2030-04-01T10:30:00.000Z"]);
});
