import { expect, test } from "vitest";
import { seed } from "@/core/seed/seed";
import { useTestApp } from "@/testing/test-app";
import { seedWorkSessions } from "./seed";

const app = useTestApp();

test("seeding, however often, gives one demo and the test user's work sessions", async () => {
  await seed(app.core, [seedWorkSessions]);
  const { user } = await seed(app.core, [seedWorkSessions]);
  const { session } = (await app.signIn(user)).api;
  expect((await session.list.query()).items).toHaveLength(3);

  const { items } = await session.listDemo.query();
  expect(items).toHaveLength(1);
  const { series, markers } = await session.demo.chart.query(items[0]);
  expect(series.map(({ alerts }) => alerts.length)).toEqual([1, 1, 0]);
  expect(markers).toHaveLength(4);
});
