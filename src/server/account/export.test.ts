import { expect, test } from "vitest";
import { passkeys } from "@/platform/db/schema/factors";
import { useTestApp } from "@/testing/test-app";

const app = useTestApp();
const PATH = "/api/account/export";

test("the download holds the user's own account, and no secret or hash", async () => {
  const other = await app.signedIn();
  await app.issueToken(other.user, "someone else's phone");
  const browser = await app.signedIn({ name: 'Zoë "Z" Ünal' });
  const { user } = browser;
  const token = await app.issueToken(user, "tablet");
  await app.browser({ token }).fetch("/auth/verify");
  const { recoveryCodes } = await app.enrolTotp(browser);
  await app.core.db.insert(passkeys).values({
    ...{ id: user.id, userId: user.id, name: "Desk key", createdAt: app.clock.now() },
    ...{
      credentialIdHash: "a".repeat(64),
      credentialId: "key material",
      publicKey: "key material",
    },
    ...{ signCount: 0, transports: [] },
  });

  const response = await browser.fetch(PATH);
  expect(response.headers.get("content-disposition")).toMatch(/^attachment; filename=".+\.json"$/);
  const text = await response.text();
  const data = JSON.parse(text);
  expect(data).toMatchObject({
    profile: { id: user.id, email: user.email, name: user.name },
    factors: { authenticatorApps: [{}], passkeys: [{ name: "Desk key" }], identities: [] },
    browserSessions: [{ address: "127.0.0.1", endedAt: null }],
    devices: [{ deviceId: "tablet" }],
    deviceRequests: [{ endpoint: "/auth/verify" }],
  });
  expect(data.history.map(({ id }) => id).reverse()).toEqual(
    (await app.eventsOf(user)).map(({ id }) => id),
  );

  for (const absent of [
    token,
    ...recoveryCodes,
    "key material",
    "$argon2",
    other.user.id,
    "someone else",
  ]) {
    expect(text).not.toContain(absent);
  }
  expect(text).not.toMatch(/[0-9a-f]{64}|"\w*(hash|secret|seed|mac)":/i);
});

test("each download is audited, with where it went", async () => {
  const browser = await app.signedIn();
  const { id } = browser.user;
  await (await browser.fetch(PATH)).text();
  const events = await app.eventsOf(browser.user);
  expect(events.filter(({ kind }) => kind === "user.data_downloaded")).toMatchObject([
    { actorId: id, subjectId: id, address: "127.0.0.1", browser: "Firefox" },
  ]);
});

test("it is for a signed-in browser only", async () => {
  const token = await app.issueToken(await app.addUser());
  expect((await app.browser().fetch(PATH)).status).toBe(401);
  expect((await app.browser({ token }).fetch(PATH)).status).toBe(403);
});
