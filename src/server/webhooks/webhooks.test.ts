import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_WEBHOOKS, WEBHOOK_KINDS, type WebhookKind } from "@/contract/webhooks";
import { detectAnomalies } from "@/core/alerts/detect";
import { restoreBackup } from "@/core/backup/restore-backup";
import { writeBackup } from "@/core/backup/write-backup";
import { setUsersActive } from "@/core/users/access";
import { listDeliveries, retryDeliveries } from "@/core/webhooks/deliveries";
import { listWebhooks } from "@/core/webhooks/registry";
import { sendWebhooks } from "@/core/webhooks/send";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { httpDeliveries } from "@/platform/db/schema/delivery";
import { webhooks } from "@/platform/db/schema/webhooks";
import { transaction } from "@/platform/db/transaction";
import { trimBacklogs } from "@/platform/delivery/http-queue";
import { runCleanup } from "@/server/cleanup";
import { readWholeBackup } from "@/testing/backup-text";
import { createEmptyDatabase } from "@/testing/database";
import { openReceiver, type ReceivedCall } from "@/testing/receiver";
import { createTempDir } from "@/testing/temp-dir";
import { NEW_PASSWORD, startTestApp, TEST_SECRET, useTestApp } from "@/testing/test-app";
import { FIREFOX_ON_WINDOWS, reasonOf } from "@/testing/test-browser";
import { messageIdOf, verifyWebhook } from "@/testing/webhooks";
import { newWebhookInput } from "./inputs";

const app = useTestApp({ env: { LOG_LEVEL: "error" } });
let admin: Awaited<ReturnType<typeof app.signedIn>>;

beforeEach(async () => {
  admin = await app.signedIn({ role: "admin" });
});
afterEach(async () => {
  await app.core.db.delete(webhooks);
  await app.core.db.delete(httpDeliveries);
});

/** The library reads the time from `Date`, so it is shown the server's. */
function verify(secret: string, call: ReceivedCall) {
  const now = vi.spyOn(Date, "now").mockReturnValue(app.clock.now().getTime());
  try {
    return verifyWebhook(secret, call);
  } finally {
    now.mockRestore();
  }
}

async function subscribe(kinds: WebhookKind[] = ["user.disabled"], query = "") {
  const receiver = await openReceiver();
  onTestFinished(receiver.stop);
  const { webhook, secret } = await admin.api.admin.webhooks.create.mutate({
    url: receiver.url + query,
    kinds,
  });
  return Object.assign(receiver, {
    webhookId: webhook.id,
    secret,
    /** Sends what is due, and returns the verified bodies of the calls that this made. */
    async receive(core = app.core) {
      const before = receiver.calls.length;
      await sendWebhooks(core);
      return receiver.calls.slice(before).map((call) => verify(secret, call));
    },
    deliveries: async () => (await listDeliveries(app.core, webhook.id, { limit: 50 })).items,
    state: async () => (await listWebhooks(app.core, {})).find(({ id }) => id === webhook.id),
  });
}

async function disableSomeone() {
  const user = await app.addUser();
  await setUsersActive(app.core, {}, [user.id], false);
  return user;
}

const person = ({ id, email }: { id: string; email: string }) => ({ id, email, username: null });

describe("events", () => {
  test("each webhook gets the kinds that it chose, signed with its own secret", async () => {
    const user = await app.addUser({ email: "zoë@example.org" });
    const [hr, desk] = [await subscribe(), await subscribe(["user.enabled", "user.disabled"])];
    for (const active of [false, true])
      await admin.api.admin.users.setActive.mutate({ userId: user.id, active });

    expect(await hr.receive()).toEqual([
      {
        type: "user.disabled",
        timestamp: app.clock.now().toISOString(),
        data: {
          subject: person(user),
          actor: person(admin.user),
          apiKey: null,
          ip: "127.0.0.1",
          userAgent: FIREFOX_ON_WINDOWS,
          details: {},
        },
      },
    ]);
    expect(hr.calls[0].headers["content-type"]).toBe("application/json");
    expect(desk.calls.map((call) => verify(desk.secret, call).type).sort()).toEqual([
      "user.disabled",
      "user.enabled",
    ]);
    expect(() => verify(desk.secret, hr.calls[0])).toThrow(/signature/);
    expect(await hr.receive()).toEqual([]);
  });

  test("a change that is rolled back sends nothing", async () => {
    const [hr, user] = [await subscribe(), await app.addUser()];
    const undone = transaction(app.core, async (tx) => {
      await setUsersActive(tx, {}, [user.id], false);
      throw new Error("undone");
    });
    await expect(undone).rejects.toThrow("undone");
    expect(await hr.receive()).toEqual([]);
  });

  test("an alert is sent when it is raised, and not again as it grows", async () => {
    const [desk, user] = [await subscribe(["alert.token_over_limit"]), await app.addUser()];
    await app.setPolicy({ tokenRequestsPerMinute: 1 });
    const phone = app.browser({ token: await app.issueToken(user) });
    async function overuse() {
      app.clock.advance(1000);
      for (const _ of [1, 2]) await phone.fetch("/auth/verify");
      await detectAnomalies(app.core);
      return desk.receive();
    }
    const sent = await overuse();
    const [alert] = (await admin.api.admin.alerts.list.query({ kind: "token_over_limit" })).items;
    expect(sent).toMatchObject([
      {
        type: "alert.token_over_limit",
        data: { alertId: alert.id, subject: person(user), evidence: { count: 1, device: "phone" } },
      },
    ]);
    expect(await overuse()).toEqual([]);
  });

  test("no body holds a secret, and the database does not hold the webhook's", async () => {
    const all = await subscribe(WEBHOOK_KINDS, "?token=of-the-receiver");
    const { admin: api } = admin.api;
    const owner = await app.signedIn();
    const token = await app.issueToken(owner.user);
    await owner.api.account.changePassword.mutate({
      currentPassword: owner.user.password,
      newPassword: NEW_PASSWORD,
    });
    const { recoveryCodes } = await app.enrolTotp(owner);
    await reasonOf(
      app.browser().api.auth.login.mutate({ email: "a mistyped passphrase", password: "wrong" }),
    );
    const { temporaryPassword } = await api.users.resetPassword.mutate({ userId: owner.user.id });
    const { secret: appSecret } = await api.apps.create.mutate({
      name: "Wiki",
      origins: ["https://wiki.example.org"],
    });
    const { key } = await api.keys.create.mutate({ name: "HR", scope: "users" });
    await app
      .browser({ token: key })
      .api.admin.users.setActive.mutate({ userId: owner.user.id, active: false });

    const bodies = await all.receive();
    expect(bodies.map(({ type }) => type)).toEqual(
      expect.arrayContaining([
        "webhook.created",
        "token.created",
        "password.changed",
        "factor.added",
        "sign_in.failed",
        "password.reset",
        "app.registered",
        "key.created",
      ]),
    );
    expect(bodies.find(({ type }) => type === "user.disabled")?.data.apiKey).toEqual({
      id: expect.any(String),
      name: "HR",
    });
    const ownKey = all.secret.replace("whsec_", "");
    const given = [token, temporaryPassword, appSecret, key, ownKey, ...recoveryCodes];
    const typed = [owner.user.password, NEW_PASSWORD, "mistyped", "of-the-receiver"];
    const text = JSON.stringify(bodies);
    for (const secret of [...given, ...typed, "argon2", "Hash"]) expect(text).not.toContain(secret);
    expect(await readWholeBackup(app.databaseUrl)).not.toContain(ownKey);
    const { items } = await app.browser({ token: key }).api.admin.webhooks.list.query();
    expect(items[0].url).toBe(`http://127.0.0.1:${all.port}`);
  });
});

describe("failures", () => {
  test.each([500, 503, 401, 302])(
    "after a day of %i the retry has the same id and body, and a new time",
    async (status) => {
      const hr = await subscribe();
      hr.answerWith(status);
      await disableSomeone();
      const first = await hr.receive();
      app.clock.advance(DAY_MS);
      expect(await hr.receive()).toEqual(first);
      expect(await hr.state()).toMatchObject({
        waiting: 1,
        givenUp: 0,
        error: expect.stringContaining(`HTTP ${status}`),
      });

      hr.answerWith(204);
      app.clock.advance(HOUR_MS);
      expect(await hr.receive()).toEqual(first);
      const [delivery] = await hr.deliveries();
      expect(hr.calls.map(messageIdOf)).toEqual(Array(3).fill(delivery.messageId));
      expect(delivery).toMatchObject({ status: "sent", attempts: 3, body: hr.calls[2].body });
      expect(await hr.state()).toMatchObject({ waiting: 0, error: null });
    },
  );

  test("a dead receiver's backlog is bounded by number and age, delays no other, and can be sent later", async () => {
    const [dead, alive] = [await subscribe(), await subscribe()];
    await dead.stop();
    for (const _ of [1, 2, 3, 4, 5]) await disableSomeone();
    expect(await alive.receive()).toHaveLength(5);
    await trimBacklogs(app.core, 3);
    expect(await dead.state()).toMatchObject({
      waiting: 3,
      givenUp: 2,
      error: expect.stringContaining("ECONNREFUSED"),
    });
    app.clock.advance(7 * DAY_MS + MINUTE_MS);
    await runCleanup(app.core);
    expect(await dead.state()).toMatchObject({ waiting: 0, givenUp: 5 });

    const ids = (await dead.deliveries()).map(({ messageId }) => messageId);
    await dead.start();
    await retryDeliveries(app.core, dead.webhookId);
    await runCleanup(app.core);
    await dead.receive();
    expect(dead.calls.map(messageIdOf).sort()).toEqual(ids.sort());
    expect(alive.calls).toHaveLength(5);
    app.clock.advance(31 * DAY_MS);
    await runCleanup(app.core);
    expect(await dead.deliveries()).toEqual([]);
  });

  test("what waits survives a restore and a rotation of the server's secret", async () => {
    const hr = await subscribe();
    const user = await disableSomeone();
    const [file, target] = [join(createTempDir(), "backup.gz"), await createEmptyDatabase()];
    onTestFinished(target.drop);
    await writeBackup(app.databaseUrl, file, app.clock.now());
    await restoreBackup(target.url, file, app.clock.now());
    const env = { SESSION_SECRET: `${TEST_SECRET}, renewed`, SESSION_SECRET_PREVIOUS: TEST_SECRET };
    const restored = await startTestApp({
      env,
      beside: { databaseUrl: target.url, clock: app.clock },
    });
    onTestFinished(restored.close);
    expect(await hr.receive(restored.core)).toMatchObject([{ data: { subject: person(user) } }]);
  });
});

describe("admins", () => {
  test("send a test, see its outcome, and retry it or send it again", async () => {
    const [hr, other] = [await subscribe(), await subscribe()];
    const { webhookId } = hr;
    const api = admin.api.admin.webhooks;
    hr.answerWith(503);
    await api.sendTest.mutate({ webhookId });
    expect(await hr.receive()).toMatchObject([{ type: "webhook.test", data: { webhookId } }]);
    const { items } = await api.deliveries.query({ webhookId, status: "queued" });
    expect(items).toMatchObject([{ type: "webhook.test", attempts: 1, lastError: "HTTP 503" }]);
    expect((await api.deliveries.query({ webhookId, status: "sent" })).items).toEqual([]);

    hr.answerWith(200);
    expect(await hr.receive()).toEqual([]);
    const deliveryId = items[0].id;
    for (const input of [{ webhookId }, { webhookId, deliveryId }]) {
      await api.retry.mutate(input);
      expect(await hr.receive()).toHaveLength(1);
    }
    expect(new Set(hr.calls.map(messageIdOf)).size).toBe(1);
    expect(await reasonOf(api.retry.mutate({ webhookId: other.webhookId, deliveryId }))).toBe(
      "not_found",
    );
    expect(other.calls).toEqual([]);
  });

  test("a corrected URL gets what waits, and new kinds hold from then on", async () => {
    const hr = await subscribe();
    hr.answer = (response, { path }) => response.writeHead(path === "/hook" ? 404 : 200).end();
    const user = await disableSomeone();
    await hr.receive();
    await admin.api.admin.webhooks.update.mutate({
      webhookId: hr.webhookId,
      url: `${hr.url}s`,
      kinds: ["user.enabled"],
    });
    await disableSomeone();
    await setUsersActive(app.core, {}, [user.id], true);
    expect((await hr.receive()).map(({ type }) => type).sort()).toEqual([
      "user.disabled",
      "user.enabled",
    ]);
    expect((await app.eventsOf(admin.user)).at(-1)).toMatchObject({
      kind: "webhook.updated",
      details: { kinds: "user.enabled", previousKinds: "user.disabled" },
    });
  });

  test("the old secret signs beside a new one for a day", async () => {
    const hr = await subscribe();
    const { secret } = await admin.api.admin.webhooks.renewSecret.mutate({
      webhookId: hr.webhookId,
    });
    await disableSomeone();
    expect(await hr.receive()).toEqual([verify(secret, hr.calls[0])]);
    app.clock.advance(DAY_MS);
    await disableSomeone();
    await expect(hr.receive()).rejects.toThrow(/signature/);
    expect(verify(secret, hr.calls[1]).type).toBe("user.disabled");
  });

  test("a deleted webhook is sent nothing more, and leaves nothing behind", async () => {
    const [deleted, cutOff] = [await subscribe(), await subscribe()];
    await disableSomeone();
    await admin.api.admin.webhooks.delete.mutate({ webhookId: deleted.webhookId });
    expect(await app.core.db.$count(httpDeliveries)).toBe(1);
    // As a crash between the two steps of a deletion leaves it.
    await app.core.db.delete(webhooks);
    expect(await cutOff.receive()).toEqual([]);
    expect((await runCleanup(app.core)).deletedWebhooksDeliveries).toBe(1);
    expect(deleted.calls).toEqual([]);
    expect(
      await reasonOf(admin.api.admin.webhooks.sendTest.mutate({ webhookId: deleted.webhookId })),
    ).toBe("not_found");
  });

  test("the number of webhooks is limited", async () => {
    const { url } = await subscribe();
    const create = () => admin.api.admin.webhooks.create.mutate({ url, kinds: ["user.deleted"] });
    for (let count = 1; count < MAX_WEBHOOKS; count++) await create();
    expect(await reasonOf(create())).toBe("too_many_webhooks");
  });
});

// Only parsed: nothing is stored or called.
test.each([
  [{ url: "hr.example.org/hook" }, /whole URL/],
  [{ url: "ftp://hr.example.org/" }, /whole URL/],
  [{ url: "https://user:password@hr.example.org/" }, /whole URL/],
  [{ url: "http://224.0.0.1/" }, /reserved IP/],
  [{ kinds: [] }, /too_small/],
  [{ kinds: ["user.vanished"] }, /invalid_value/],
])("the input %j is refused", (changes, problem) => {
  const input = { url: "https://hr.example.org/hook", kinds: ["user.disabled"], ...changes };
  expect(newWebhookInput.safeParse(input).error?.message).toMatch(problem);
});
