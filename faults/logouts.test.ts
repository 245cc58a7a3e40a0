import { expect, test } from "vitest";
import { createEmptyDatabase } from "@/testing/database";
import { openLogoutApp } from "@/testing/logouts";
import { runPortero } from "@/testing/portero-process";
import { addPopulation, byCookie, joinAsNode, settingsFor, startNode } from "./lib/deployment";
import { testScope } from "./lib/scope";

const PATIENCE = { timeout: 120_000 };

async function deploy() {
  const scope = testScope();
  const database = await createEmptyDatabase();
  scope.defer(database.drop);
  const population = await addPopulation(scope, database, 60);
  const core = await joinAsNode(scope, database);
  const settings = settingsFor(scope, [database]);
  const app = await openLogoutApp(core);
  scope.defer(app.stop);
  return { population, app, settings, start: () => startNode(scope, settings) };
}

test("kill -9 loses no logout, whether it is under way, queued or not yet found", async () => {
  const { population, app, start } = await deploy();
  const people = population.take(50);
  const sids: string[] = [];
  for (const person of people) sids.push(await app.enter(person));
  const node = await start();
  const endSessions = (ending: typeof people) =>
    byCookie(node, population.admin).api.admin.users.endAllSessions.mutate({
      of: { userIds: ending.map(({ id }) => id) },
    });

  app.hang();
  await endSessions(people.slice(0, 40));
  await expect.poll(() => app.calls.length, PATIENCE).toBeGreaterThanOrEqual(16);
  await endSessions(people.slice(40));
  await node.stop("SIGKILL");

  // None of the calls so far was answered, so each must come again.
  app.calls.length = 0;
  app.answerWith(200);
  await start();
  await expect.poll(() => [...new Set(app.sids())].sort(), PATIENCE).toEqual(sids.sort());
});

test("a command's revocation is sent by the next server to start", async () => {
  const { population, app, settings, start } = await deploy();
  const person = population.takeOne();
  const sid = await app.enter(person);
  expect((await runPortero(["user", "disable", person.email], settings)).code).toBe(0);
  await start();
  await expect.poll(app.sids, PATIENCE).toEqual([sid]);
});
