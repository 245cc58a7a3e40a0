import { expect, test } from "vitest";
import {
  createWorld,
  type ModelRequest,
  playHistory,
  sampleHistories,
} from "@/testing/cookie-model";
import { judgeGenerations, startGenerations } from "./generations";

// The rules alone, which allows many histories. copied-cookies.test.ts plays some on real nodes.

const START_MS = Date.parse("2030-03-04T10:00:00Z");
/** The second node's clock is behind. */
const SKEW_MS = [0, -2000];

function createServer({ followsUp = true } = {}) {
  const server = {
    state: startGenerations(START_MS),
    copiedAt: undefined as number | undefined,
    cookies: new Map<string, string>(),
    async serve({ target, cookies, node }: ModelRequest, nowMs: number) {
      const held = [...cookies.keys()].map(Number).filter(Boolean);
      const generation = Math.max(0, ...held);
      const shown = { generation, held, expected: Number(cookies.get("expected") ?? 0) };
      const at = START_MS + nowMs + SKEW_MS[node]!;
      const { copied, next, cookie } = judgeGenerations(server.state, shown, at);
      server.state = next ?? server.state;
      if (copied) server.copiedAt ??= nowMs;
      if (!cookie || target === "script") return { cookies: [] };

      const value = String(cookie.value);
      const cleared = held.filter((old) => old !== generation).map((old) => ({ name: `${old}` }));
      return {
        cookies:
          cookie.kind === "expected"
            ? [{ name: "expected", value }]
            : [{ name: value, value }, ...cleared],
        next: followsUp && target.length < 7 ? `${target}+` : undefined,
      };
    },
  };
  return server;
}

test("an honest browser is never taken for a copy", async () => {
  const reached = { renewals: 0, losses: 0, overdue: 0 };
  for (const [index, history] of sampleHistories(20_300_304, 1000, 60).entries()) {
    const server = createServer({ followsUp: index % 4 > 0 });
    await playHistory(createWorld(server), history);
    expect(server.copiedAt, `history ${index}`).toBeUndefined();
    reached.renewals += Number(server.state.newest > 0);
    reached.losses += Number(server.state.lost.length > 0);
    reached.overdue += Number(server.state.overdue !== undefined);
  }
  // Or the histories would show nothing.
  expect(Math.min(...Object.values(reached)), JSON.stringify(reached)).toBeGreaterThan(50);
});

const USES = [
  { name: "two browsers", periods: [1, 5, 14, 16, 30, 45] },
  { name: "three browsers", periods: [1, 5, 14, 16, 30, 45], copies: 2 },
  { name: "two that show a new cookie only later", periods: [1, 5, 10, 16], followsUp: false },
  { name: "a program that keeps no new cookies", periods: [1, 3, 5], keepsCookies: false },
  { name: "a copy that loads no page", periods: [1, 3, 5], target: "script" },
];

test.each(USES)("$name: found within two minutes, whatever came before", async (use) => {
  const { periods, copies = 1, followsUp, keepsCookies, target = "page" } = use;
  for (const [index, history] of sampleHistories(20_300_305, 120, 12).entries()) {
    const server = createServer({ followsUp });
    const world = createWorld(server);
    const original = await playHistory(world, history);
    const others = Array.from({ length: copies }, () =>
      world.openBrowser(original.cookies(), { keepsCookies }),
    );
    const periodMs = periods[index % periods.length]! * 1000;
    // From the same instant to half a period apart.
    const gapMs = [0, 10, 300, periodMs / 2][Math.floor(index / periods.length) % 4]!;
    const start = world.now();
    while (server.copiedAt === undefined && world.now() - start < 300_000) {
      original.send("page");
      await world.pass(gapMs);
      for (const other of others) other.send(target);
      await world.pass(periodMs - gapMs);
    }
    const label = `history ${index}, every ${periodMs} ms, ${gapMs} ms apart`;
    expect(server.copiedAt, label).toBeGreaterThanOrEqual(start);
    expect(server.copiedAt! - start, label).toBeLessThanOrEqual(120_000);
  }
});

test("the state stays small, however many generations a client collects or loses", () => {
  let state = startGenerations(START_MS);
  const show = (generation: number, expected = 0) => {
    const verdict = judgeGenerations(state, { generation, held: [generation], expected }, START_MS);
    state = verdict.next ?? state;
    return verdict.copied;
  };
  for (let generation = 2; generation < 500; generation++) show(generation);
  expect(JSON.stringify(state).length).toBeLessThan(400);
  const verdicts = Array.from(
    { length: 21 },
    (_, turn) => show(1000 + turn) ?? show(1, 1000 + turn),
  );
  expect(verdicts.indexOf(true)).toBe(20);
});
