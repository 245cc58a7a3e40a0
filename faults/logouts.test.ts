import { expect, test } from "vitest";
import { createEmptyDatabase } from "@/testing/database";
import { openLogoutApp } from "@/testing/logouts";
import { PASSWORD } from "@/testing/population";
import { runPortero } from "@/testing/portero-process";
import {
  addPopulation,
  byCookie,
  joinAsNode,
  settingsFor,
  startNode,
  visitor,
} from "./lib/deployment";
import { startExpressApp } from "./lib/express-app";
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
  return { scope, population, app, settings, start: () => startNode(scope, settings) };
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

test.each([false, true])(
  "a late logout ends only the older session in express-openid-connect, with logoutIncludesSub %s",
  async (logoutIncludesSub) => {
    const { scope, population, start } = await deploy();
    const node = await start();
    const app = await startExpressApp(scope, node, population, { logoutIncludesSub });
    const person = population.takeOne();
    const isOlderIn = await app.enter(byCookie(node, person));

    app.takesLogouts = false;
    const other = visitor(node);
    await other.api.auth.login.mutate({ email: person.email, password: PASSWORD });
    await other.api.auth.forceLogin.mutate();
    const isNewerIn = await app.enter(other);
    expect([await isOlderIn(), await isNewerIn()]).toEqual([true, true]);

    app.takesLogouts = true;
    await expect.poll(isOlderIn, PATIENCE).toBe(false);
    expect(await isNewerIn()).toBe(true);
    await other.api.auth.logout.mutate();
    await expect.poll(isNewerIn, PATIENCE).toBe(false);
  },
);
