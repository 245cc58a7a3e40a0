import { expect, test } from "vitest";
import { listEvents } from "@/core/audit/list";
import { checkBrowserSessionById } from "@/core/browser-sessions/check";
import { pollWatchedBrowserSessions, watchBrowserSession } from "@/core/browser-sessions/watch";
import { checkToken } from "@/core/device-tokens/check";
import { pollWatchedTokens, watchToken } from "@/core/device-tokens/watch";
import { addMs, MINUTE_MS } from "@/platform/clock";
import { tokenIn } from "@/testing/inbox";
import { createPasskey } from "@/testing/passkey";
import { useTestApp } from "@/testing/test-app";
import { setUsersActive } from "./access";
import { createUser } from "./create";
import { deleteUser, updateUser } from "./edit";
import { recordPassedEndDates, setEndDate } from "./end-dates";

const app = useTestApp();

const reasonOf = (call: Promise<unknown>) =>
  call.then(
    () => undefined,
    (error) => error.data?.reason ?? error.reason,
  );
const inMs = (ms: number) => addMs(app.clock.now(), ms);

async function countExpiries(userId: string) {
  const filter = { userId, kind: "user.expired", limit: 10 } as const;
  return (await listEvents(app.core, filter)).items.length;
}

// First, while the database has no other admin.
test("an admin without an end date always remains", async () => {
  const endsAt = inMs(MINUTE_MS);
  expect(await reasonOf(app.addUser({ role: "admin", endsAt }))).toBe("last_admin");
  const temp = await app.addUser({ endsAt });
  expect(await reasonOf(updateUser(app.core, {}, temp.id, { role: "admin" }))).toBe("last_admin");

  const { id } = await app.addUser({ role: "admin" });
  await updateUser(app.core, {}, temp.id, { role: "admin" });
  for (const lose of [
    () => updateUser(app.core, {}, id, { endsAt }),
    () => setEndDate(app.core, {}, [id], endsAt),
    () => updateUser(app.core, {}, id, { role: "user" }),
    () => setUsersActive(app.core, {}, [id], false),
    () => deleteUser(app.core, {}, id),
  ]) {
    expect(await reasonOf(lose())).toBe("last_admin");
  }

  await setEndDate(app.core, {}, [temp.id], null);
  const both = [id, temp.id].map((userId) =>
    reasonOf(updateUser(app.core, {}, userId, { endsAt })),
  );
  expect((await Promise.all(both)).toSorted()).toEqual(["last_admin", undefined]);
});

test("every way in closes at that moment, with its reason, before any job runs", async () => {
  const endsAt = inMs(MINUTE_MS);
  const { user, ...browser } = await app.signedIn({ endsAt });
  const device = app.browser({ token: await app.issueToken(user) });
  const passkey = createPasskey(app.core.config.appUrl);
  await passkey.enrol(browser);
  const invited = { username: "invited", name: "Ivy", role: "user", endsAt } as const;
  const { invitationLink } = await createUser(app.core, {}, invited, "invite");

  app.clock.advance(MINUTE_MS - 1);
  for (const caller of [browser, device])
    expect((await caller.fetch("/auth/verify")).status).toBe(200);
  app.clock.advance(1);
  expect((await browser.fetch("/auth/verify")).status).toBe(401);
  expect((await browser.api.auth.status.query()).ended).toMatchObject({ reason: "user_expired" });
  const { auth } = app.browser().api;
  for (const attempt of [
    () => device.api.auth.me.query(),
    () => auth.login.mutate(user),
    () => passkey.signIn(app.browser()),
    () => auth.useLink.mutate({ token: tokenIn(invitationLink) }),
  ]) {
    expect(await reasonOf(attempt())).toBe("account_expired");
  }
  await expect(app.issueToken(user)).rejects.toThrow("account_expired");
  expect(await reasonOf(auth.login.mutate({ ...user, password: "wrong" }))).toBe(
    "invalid_credentials",
  );
});

test("open streams of cookies and tokens are told at the next poll", async () => {
  const { user, api } = await app.signedIn({ endsAt: inMs(20_000) });
  const [{ id }] = (await api.account.sessions.list.query()).items;
  const { live } = await checkBrowserSessionById(app.core, { id, version: 1 }, "background");
  const use = { endpoint: "/", method: "GET", ip: "127.0.0.1", permitted: true };
  const { token } = await checkToken(app.core, { ...use, token: await app.issueToken(user) });
  expect(token.expiresAt).toEqual(inMs(20_000));
  const { signal } = new AbortController();
  const ends = Promise.all([
    watchBrowserSession(app.core, live, { secretHash: live.secretHash, version: 1 }, signal),
    watchToken(app.core, token, signal),
  ]);
  app.clock.advance(20_000);
  await pollWatchedBrowserSessions(app.core);
  await pollWatchedTokens(app.core);
  expect(await ends).toMatchObject([{ reason: "user_expired" }, { outcome: "account_expired" }]);
});

test.each([false, true])(
  "a later date revives nothing (the job ran between: %s)",
  async (jobRan) => {
    const endsAt = inMs(MINUTE_MS);
    const { user, api } = await app.signedIn({ endsAt });
    const device = app.browser({ token: await app.issueToken(user) });
    const details = { username: `invited.${jobRan}`, name: "Ivy", role: "user", endsAt } as const;
    const invited = await createUser(app.core, {}, details, "invite");
    app.clock.advance(MINUTE_MS);
    if (jobRan) await recordPassedEndDates(app.core);

    const admin = await app.signedIn({ role: "admin" });
    const userIds = [user.id, invited.user.id];
    await admin.api.admin.users.setEndDate.mutate({
      userIds,
      endsAt: inMs(MINUTE_MS).toISOString(),
    });
    expect(await api.auth.me.query()).toBeNull();
    expect(await reasonOf(device.api.auth.me.query())).toBe("token_revoked");
    const token = tokenIn(invited.invitationLink);
    expect(await reasonOf(app.browser().api.auth.useLink.mutate({ token }))).toBe("link_invalid");
    await app.signIn(user);
    expect(await countExpiries(user.id)).toBe(1);

    app.clock.advance(MINUTE_MS);
    await recordPassedEndDates(app.core);
    await recordPassedEndDates(app.core);
    expect(await countExpiries(user.id)).toBe(2);
  },
);

test("a date in the future ends nothing, one in the past ends all, and a bad one is refused", async () => {
  const { users } = (await app.signedIn({ role: "admin" })).api.admin;
  const { user, api } = await app.signedIn();
  const setTo = (endsAt) => users.update.mutate({ userId: user.id, endsAt });
  for (const bad of ["2031-06-30", "2031-06-30T17:00:00", "9999-01-01T00:00:00Z", 5]) {
    expect(await reasonOf(setTo(bad))).toBe("invalid_input");
  }
  expect((await setTo("2099-06-30T17:00:00+02:00")).endsAt).toBe("2099-06-30T15:00:00.000Z");
  expect(await api.auth.me.query()).not.toBeNull();
  await setTo(inMs(-1).toISOString());
  await setTo(null);
  expect((await api.auth.status.query()).ended).toMatchObject({ reason: "user_expired" });
});

test("the list and the export tell ended users from the others, before any job runs", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const endDates = { past: inMs(-1), soon: inMs(MINUTE_MS), never: undefined };
  for (const [when, endsAt] of Object.entries(endDates)) {
    const name = `Leaver ${when}`;
    await createUser(app.core, {}, { username: when, name, role: "user", endsAt }, "invite");
  }
  async function list(expired?: boolean) {
    const { items } = await admin.api.admin.users.list.query({ search: "Leaver", expired });
    return items.map(({ username }) => username);
  }
  expect(await list(true)).toEqual(["past"]);
  expect(await list(false)).toEqual(["never", "soon"]);

  app.clock.advance(MINUTE_MS);
  expect(await list(true)).toEqual(["past", "soon"]);
  expect(await list(false)).toEqual(["never"]);
  expect(await list()).toEqual(["never", "past", "soon"]);
  const csv = await (await admin.fetch("/api/roster/export?search=Leaver&expired=false")).text();
  expect(csv.match(/Leaver \w+/g)).toEqual(["Leaver never"]);
});
