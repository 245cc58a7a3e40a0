import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, test } from "vitest";
import { createBatcher } from "./batcher";

test("a call never joins a batch that has started", async () => {
  const batches: number[][] = [];
  let late: Promise<number> | undefined;
  const double = createBatcher(async (inputs: number[]) => {
    batches.push(inputs);
    late ??= double(3);
    await nextTurn();
    return inputs.map((input) => input * 2);
  });
  expect(await Promise.all([double(1), double(2)])).toEqual([2, 4]);
  expect(await late).toBe(6);
  expect(batches).toEqual([[1, 2], [3]]);
});

test("a failure reaches every caller, and the next call runs afresh", async () => {
  const check = createBatcher(async (inputs: string[]) => {
    if (inputs.includes("bad")) throw new Error("failed");
    return inputs;
  });
  const results = await Promise.allSettled([check("good"), check("bad")]);
  expect(results.map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  expect(await check("good")).toBe("good");
});
