import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { sha256 } from "@/platform/crypto";
import { browserSessions, pendingSignIns } from "@/platform/db/schema/browser-sessions";
import { knownDevices } from "@/platform/db/schema/users";
import { readWholeBackup } from "@/testing/backup-text";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();
const NAME = "portero_device";

const noveltyOf = async (user: { id: string }) =>
  (await app.eventsOf(user))
    .filter(({ kind }) => kind === "sign_in.succeeded")
    .map(({ details }) => details.newDevice);

test("the device cookie is long-lived, stays the same for every user, and grants nothing", async () => {
  const browser = app.browser();
  const signIn = async () =>
    (await browser.post("/api/trpc/auth.login", await app.addUser())).headers.getSetCookie()[1];
  const first = await signIn();
  expect(first).toMatch(
    /^portero_device=[\w-]{43}; Max-Age=34560000; Path=\/; HttpOnly; SameSite=Lax$/,
  );
  expect(await signIn()).toBe(first);
  browser.restart();
  expect(await browser.api.auth.me.query()).toBeNull();
});

test("a malformed device cookie is replaced", async () => {
  const { cookies } = await app.signedIn({}, { cookies: new Map([[NAME, "same-for-all"]]) });
  expect(cookies.get(NAME)).toHaveLength(43);
});

test("the session and the pending sign-in hold the hash, and nothing holds the value", async () => {
  const first = await app.signedIn();
  const second = app.browser();
  await second.api.auth.login.mutate(first.user);
  const values = [first, second].map(({ cookies }) => cookies.get(NAME) ?? "");
  const rowsOf = (table) => app.core.db.select().from(table).where(eq(table.userId, first.user.id));
  expect([...(await rowsOf(browserSessions)), ...(await rowsOf(pendingSignIns))]).toMatchObject(
    values.map((value) => ({ deviceHash: sha256(value) })),
  );
  const backup = await readWholeBackup(app.databaseUrl);
  expect(values.filter((value) => backup.includes(value))).toEqual([]);
});

test("another browser cannot finish a sign-in, and a program with one cookie can", async () => {
  const { user } = await app.signedIn();
  const began = app.browser();
  await began.api.auth.login.mutate(user);
  const pending = [...began.cookies].slice(0, 1);
  const other = await app.signedIn();
  const moved = app.browser({ cookies: new Map([...other.cookies, ...pending]) });
  expect(await reasonOf(moved.api.auth.forceLogin.mutate())).toBe("pending_sign_in_expired");
  const program = app.browser({ cookies: new Map(pending) });
  expect(await program.api.auth.forceLogin.mutate()).toEqual({ status: "signed_in" });
});

test.each(["reject", "ask"] as const)(
  "under %s a browser that was closed comes back at once, with no warning",
  async (onSessionConflict) => {
    await app.setPolicy({ onSessionConflict });
    const browser = await app.signedIn();
    await browser.fetch("/auth/verify");
    const before = browser.copy();
    browser.restart();
    expect(await browser.api.auth.login.mutate(browser.user)).toEqual({ status: "signed_in" });
    expect((await before.api.auth.status.query()).ended?.reason).toBe("abandoned");
    expect((await browser.api.account.duplicates.list.query()).items).toEqual([]);
  },
);

test("a browser's lost session goes before an older one, and only when the limit needs it", async () => {
  await app.setPolicy({ onSessionConflict: "replace", maxBrowserSessions: 3 });
  const oldest = await app.signedIn();
  const browser = await app.signIn(oldest.user);
  const lost = [];
  for (const _turn of [1, 2]) {
    lost.push(browser.copy());
    browser.restart();
    await browser.api.auth.login.mutate(oldest.user);
  }
  const users = await Promise.all([oldest, ...lost, browser].map(({ api }) => api.auth.me.query()));
  expect(users.map(Boolean)).toEqual([true, false, true, true]);
});

test("a browser that release 0.1.0 knew is not new, but its twin is", async () => {
  await app.setPolicy({ onSessionConflict: "replace" });
  const user = await app.addUser();
  const former = { userId: user.id, deviceHash: sha256("browser Firefox / Windows") };
  await app.core.db.insert(knownDevices).values(
    ["192.0.2.1", "127.0.0.1"].map((network) => ({
      ...former,
      network,
      lastSeenAt: app.clock.now(),
    })),
  );
  const known = await app.signIn(user);
  await app.signIn(user);
  known.restart();
  await known.api.auth.login.mutate(user);
  expect(await noveltyOf(user)).toEqual([false, true, false]);
});
