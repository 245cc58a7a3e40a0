import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { users } from "@/platform/db/schema/users";
import { createEmptyDatabase } from "@/testing/database";
import { runPortero } from "@/testing/portero-process";
import { openReceiver } from "@/testing/receiver";
import { messageIdOf, verifyWebhook } from "@/testing/webhooks";
import { addPopulation, byCookie, joinAsNode, settingsFor, startNode } from "./lib/deployment";
import { testScope } from "./lib/scope";

const PATIENCE = { timeout: 120_000 };

test("kill -9 loses no committed event, sends no other, and changes no id", async () => {
  const scope = testScope();
  const database = await createEmptyDatabase();
  scope.defer(database.drop);
  const population = await addPopulation(scope, database, 101);
  const core = await joinAsNode(scope, database);
  const settings = settingsFor(scope, [database]);
  const receiver = await openReceiver();
  scope.defer(receiver.stop);
  const node = await startNode(scope, settings);
  const { admin } = byCookie(node, population.admin).api;
  const { secret } = await admin.webhooks.create.mutate({
    url: receiver.url,
    kinds: ["user.disabled"],
  });
  const disable = ({ id }: { id: string }) =>
    admin.users.setActive.mutate({ userId: id, active: false });
  const readCalls = () =>
    receiver.calls.map((call) => {
      const { id: userId } = verifyWebhook(secret, call).data.subject as { id: string };
      return { userId, messageId: messageIdOf(call) };
    });

  // The kill finds calls under way, calls in the queue, and changes that are being made.
  receiver.hang();
  for (const person of population.take(40)) await disable(person);
  await expect.poll(() => receiver.calls.length, PATIENCE).toBeGreaterThanOrEqual(16);
  const changes = population.take(60).map((person) => disable(person).catch(() => {}));
  await Promise.race(changes);
  await node.stop("SIGKILL");
  await Promise.all(changes);
  expect((await runPortero(["user", "disable", population.takeOne().email], settings)).code).toBe(
    0,
  );

  const unanswered = readCalls();
  receiver.calls.length = 0;
  receiver.answerWith(200);
  const next = await startNode(scope, settings);
  const list = () => byCookie(next, population.admin).api.admin.webhooks.list.query();
  await expect.poll(list, PATIENCE).toMatchObject({ items: [{ waiting: 0, givenUp: 0 }] });

  const disabled = await core.db
    .select({ id: users.id })
    .from(users)
    .where(eq(users.active, false));
  expect(disabled.length).toBeGreaterThanOrEqual(42);
  const arrived = readCalls();
  expect(new Set(arrived.map(({ userId }) => userId))).toEqual(
    new Set(disabled.map(({ id }) => id)),
  );
  expect(new Set(arrived.map(({ messageId }) => messageId)).size).toBe(disabled.length);
  expect(arrived).toEqual(expect.arrayContaining(unanswered));
});
