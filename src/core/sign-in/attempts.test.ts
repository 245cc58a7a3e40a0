import argon2 from "argon2";
import { eq } from "drizzle-orm";
import { expect, onTestFinished, test, vi } from "vitest";
import { detectAnomalies } from "@/core/alerts/detect";
import { MAX_WAITING_HASHES, verifyPassword } from "@/core/passwords/hashing";
import { countFailure, removeOldCounters } from "@/core/throttle/delays";
import { resetPassword } from "@/core/users/passwords";
import { HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { throttles } from "@/platform/db/schema/system";
import { transaction } from "@/platform/db/transaction";
import { readWholeBackup } from "@/testing/backup-text";
import { NEW_PASSWORD, PASSWORD, startTestApp, TEST_SECRET, useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";

const app = useTestApp();

const guess = (email: string, ip?: string) =>
  app.browser({ ip }).api.auth.login.mutate({ email, password: "not the password" });

function repeat<Result>(times: number, call: (index: number) => Promise<Result>) {
  return Promise.all(Array.from({ length: times }, (_, index) => call(index)));
}

const countOf = (reasons: string[], reason: string) =>
  reasons.filter((each) => each === reason).length;

/** For tests about hundreds of sign-ins, where only the throttle matters. */
function skipHashing(verify = async (_hash: string, password: unknown) => password === PASSWORD) {
  const spy = vi.spyOn(argon2, "verify").mockImplementation(verify);
  onTestFinished(() => spy.mockRestore());
}

test("an unknown email and a wrong password get the same answer for the same work", async () => {
  const user = await app.addUser();
  const verify = vi.spyOn(argon2, "verify");
  onTestFinished(() => verify.mockRestore());
  const { requestId: _known, ...known } = await refusalOf(guess(user.email));
  const { requestId: _unknown, ...unknown } = await refusalOf(guess("nobody@example.org"));
  expect(unknown).toEqual(known);
  const cost = /^\$argon2id\$v=19\$m=19456,t=2,p=1\$[^$]{22}\$[^$]{43}$/;
  expect(verify.mock.calls.map(([hash]) => cost.test(hash))).toEqual([true, true]);
});

test.each(["known", "unknown"])("delays grow for an account that is %s", async (kind) => {
  const email = kind === "known" ? (await app.addUser()).email : "ghost@example.org";
  await repeat(4, () => refusalOf(guess(email)));
  const delays = [];
  for (let round = 0; round < 4; round++) {
    expect(await reasonOf(guess(email))).toBe("invalid_credentials");
    const { details } = await refusalOf(guess(email));
    delays.push(details.retryAfterSeconds);
    app.clock.advance(details.retryAfterSeconds * 1000);
  }
  expect(delays).toEqual([5, 10, 20, 40]);
});

test("a delay holds the right password too, and on every node", async () => {
  const other = await startTestApp({ beside: app });
  onTestFinished(other.close);
  const user = await app.addUser();
  await repeat(5, () => refusalOf(guess(user.email)));
  const answer = await other.browser().post("/api/trpc/auth.login", user);
  expect([answer.status, answer.headers.get("retry-after")]).toEqual([429, "5"]);
});

test.each(["known", "unknown"])(
  "parallel guesses at an account that is %s get five answers",
  async (kind) => {
    const email = kind === "known" ? (await app.addUser()).email : "phantom@example.org";
    const reasons = await repeat(25, () => reasonOf(guess(email)));
    expect([
      countOf(reasons, "invalid_credentials"),
      countOf(reasons, "too_many_attempts"),
    ]).toEqual([5, 20]);
  },
);

test("guesses in one batch get five answers", async () => {
  const { email } = await app.addUser();
  const inputs = Array.from({ length: 15 }, (_, index) => ({ email, password: `guess ${index}` }));
  const answer = await app
    .browser()
    .post(`/api/trpc/${inputs.map(() => "auth.login")}?batch=1`, { ...inputs });
  const reasons = (await answer.json()).map(({ error }) => error.data.reason);
  expect(countOf(reasons, "invalid_credentials")).toBe(5);
});

test("every place that checks a password counts towards one delay", async () => {
  const { user, api, post } = await app.signedIn();
  const password = "not the password";
  await refusalOf(guess(user.email));
  await repeat(2, () => refusalOf(api.auth.reauthenticate.mutate({ password })));
  await refusalOf(
    api.account.changePassword.mutate({ currentPassword: password, newPassword: NEW_PASSWORD }),
  );
  await post("/token/create", { email: user.email, password, device_id: "phone" });

  expect(await reasonOf(api.auth.reauthenticate.mutate(user))).toBe("too_many_attempts");
  const change = api.account.changePassword.mutate({
    currentPassword: PASSWORD,
    newPassword: NEW_PASSWORD,
  });
  expect(await reasonOf(change)).toBe("too_many_attempts");
  await expect(app.issueToken(user)).rejects.toThrow("too_many_attempts");
  expect((await app.eventsOf(user)).filter(({ kind }) => kind === "sign_in.failed")).toHaveLength(
    5,
  );
});

test("guesses from many IPs delay the account, but not at the owner's usual IP", async () => {
  const { user, api } = await app.signedIn({}, { ip: "192.0.2.10" });
  await api.auth.logout.mutate();
  const reasons = await repeat(14, (index) => reasonOf(guess(user.email, `203.0.113.${index}`)));
  expect(countOf(reasons, "invalid_credentials")).toBe(10);
  await app.signIn(user, { ip: "192.0.2.10" });
  expect(await reasonOf(guess(user.email, "203.0.113.99"))).toBe("too_many_attempts");
});

test("one IPv6 /64 counts as one IP", async () => {
  const { email } = await app.addUser();
  const reasons = await repeat(8, (index) => reasonOf(guess(email, `2001:db8:1:1::${index + 1}`)));
  expect(countOf(reasons, "invalid_credentials")).toBe(5);
});

/** Puts a network this many failures on its way to a delay, which begins with the 350th. */
async function setNetworkFailures(
  network: string,
  failures: number,
  scope: "network" | "mail_request_network" = "network",
) {
  await transaction(app.core, (tx) => countFailure(tx, [{ scope, network }]));
  await app.core.db.update(throttles).set({ failures }).where(eq(throttles.subject, network));
}

test("a class of 300 behind one IP signs in, each after typos, but spraying is delayed", async () => {
  skipHashing();
  const ip = "192.0.2.77";
  const pupils = await repeat(300, () => app.addUser());
  const [regulars, newcomers] = [pupils.slice(0, 90), pupils.slice(90)];
  const mistype = (some: typeof pupils) =>
    Promise.all(some.map(({ email }) => reasonOf(guess(email, ip))));
  const signIn = (some: typeof pupils) => Promise.all(some.map((each) => app.signIn(each, { ip })));
  await app.setPolicy({ onSessionConflict: "replace" });
  await signIn(regulars);

  // 360 typos are more than the network is allowed, so its delay is at the longest.
  for (let round = 0; round < 4; round++) {
    expect(countOf(await mistype(regulars), "invalid_credentials")).toBe(90);
  }
  const held = await refusalOf(app.signIn(newcomers[0], { ip }));
  expect(held).toMatchObject({ reason: "too_many_attempts", details: { retryAfterSeconds: 900 } });
  await signIn(regulars);

  // The clock stands still: only forgiving can have lifted the delay.
  expect(countOf(await mistype(newcomers), "invalid_credentials")).toBe(210);
  await signIn(newcomers);

  const sprayed = await repeat(360, (index) => reasonOf(guess(`spray${index}@example.org`, ip)));
  expect(countOf(sprayed, "invalid_credentials")).toBe(350);
}, 180_000);

test("signing in takes only one's own typos off a network's delay", async () => {
  const ip = "192.0.2.78";
  await app.setPolicy({ onSessionConflict: "replace" });
  const { user } = await app.signedIn({}, { ip });
  const waitOfStranger = async () =>
    (await refusalOf(guess("stranger@example.org", ip))).details.retryAfterSeconds;
  await setNetworkFailures(ip, 351);
  await repeat(3, () => refusalOf(guess(user.email, ip)));
  expect(await waitOfStranger()).toBe(80);
  for (let round = 0; round < 2; round++) {
    await app.signIn(user, { ip });
    expect(await waitOfStranger()).toBe(10);
  }
});

test("an admin sees delayed networks and clears one, which leaves each account's delay", async () => {
  app.clock.advance(HOUR_MS);
  const { api, user: admin } = await app.signedIn({ role: "admin" });
  const [pupil, victim] = [await app.addUser(), await app.addUser()];
  const [ip, network, other] = ["2001:db8:7:7::5", "2001:db8:7:7::/64", "192.0.2.79"];
  await repeat(4, () => refusalOf(guess(victim.email, ip)));
  await setNetworkFailures(network, 349);
  await refusalOf(guess(victim.email, ip));
  await setNetworkFailures(other, 99, "mail_request_network");
  await transaction(app.core, (tx) =>
    countFailure(tx, [{ scope: "mail_request_network", network: other }]),
  );
  const listed = async () => (await api.admin.networks.listDelayed.query()).items;
  const endsAt = new Date(app.clock.now().getTime() + 5000).toISOString();
  expect(await listed()).toMatchObject([
    { network: other, kind: "mail", count: 100 },
    { network, kind: "sign_in", count: 350, endsAt },
  ]);
  expect(await reasonOf(app.signIn(pupil, { ip }))).toBe("too_many_attempts");

  const clear = (text: string) => api.admin.networks.clearDelay.mutate({ network: text });
  expect((await refusalOf(clear("the library"))).details.problem).toContain("an IP address");
  await clear(network);
  await app.signIn(pupil, { ip });
  expect(await reasonOf(app.signIn(victim, { ip }))).toBe("too_many_attempts");
  expect(await listed()).toMatchObject([{ network: other }]);
  const { items } = await api.admin.audit.list.query({ kind: "network.delay_cleared" });
  expect(items).toMatchObject([{ actorEmail: admin.email, details: { network } }]);
  app.clock.advance(MINUTE_MS);
  expect(await listed()).toEqual([]);
});

test("delays and their counts outlive a rotation of the secret", async () => {
  const before = await startTestApp();
  onTestFinished(before.close);
  const [user, admin] = [await before.addUser(), await before.addUser({ role: "admin" })];
  const wrong = { ...user, password: "not the password" };
  await repeat(5, () => refusalOf(before.signIn(wrong)));
  const env = { SESSION_SECRET: `new ${TEST_SECRET}`, SESSION_SECRET_PREVIOUS: TEST_SECRET };
  const after = await startTestApp({ beside: before, env });
  onTestFinished(after.close);
  const wait = async () => (await refusalOf(after.signIn(user))).details.retryAfterSeconds;
  expect(await wait()).toBe(5);
  const { api } = await after.signIn(admin);
  const details = await api.admin.users.get.query({ userId: user.id });
  expect(details.passwordDelayEndsAt).not.toBeNull();

  after.clock.advance(5000);
  await refusalOf(after.signIn(wrong));
  expect(await wait()).toBe(10);
  const rows = await after.core.db.select().from(throttles);
  expect(rows.filter(({ subject }) => subject.startsWith("1."))).toEqual([]);
});

test("failures are forgotten with time", async () => {
  const { email } = await app.addUser();
  await repeat(5, () => refusalOf(guess(email)));
  app.clock.advance(5 * HOUR_MS);
  expect(countOf(await repeat(6, () => reasonOf(guess(email))), "invalid_credentials")).toBe(5);
});

test("a reset clears the password delay, never the second factor's, and an admin can clear either", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const owner = await app.signedIn();
  const { id: userId, email } = owner.user;
  await app.enrolTotp(owner);
  const { api } = app.browser();
  await api.auth.login.mutate(owner.user);
  await repeat(5, () => refusalOf(api.auth.secondFactor.mutate({ code: "wrong" })));
  const delays = async () => {
    const details = await admin.api.admin.users.get.query({ userId });
    return [details.passwordDelayEndsAt !== null, details.secondFactorDelayEndsAt !== null];
  };

  await repeat(5, () => refusalOf(guess(email)));
  expect(await delays()).toEqual([true, true]);
  await resetPassword(app.core, {}, userId);
  expect(await delays()).toEqual([false, true]);
  await repeat(5, () => refusalOf(guess(email)));
  await admin.api.admin.users.clearDelay.mutate({ userId, delay: "second_factor" });
  expect(await delays()).toEqual([true, false]);
  await admin.api.admin.users.clearDelay.mutate({ userId, delay: "password" });
  expect(await delays()).toEqual([false, false]);
});

test("a sign-in that is in flight during a reset does not survive it", async () => {
  const user = await app.addUser();
  const other = await startTestApp({ beside: app });
  onTestFinished(other.close);
  skipHashing(async () => {
    await resetPassword(other.core, {}, user.id);
    return true;
  });
  expect(await reasonOf(app.browser().api.auth.login.mutate(user))).toBe("invalid_credentials");
});

test("hashing waits in a bounded queue", async () => {
  skipHashing();
  const results = await Promise.allSettled(
    Array.from({ length: MAX_WAITING_HASHES + 50 }, () => verifyPassword(app.core, null, "x")),
  );
  expect(results[0]).toEqual({ status: "fulfilled", value: false });
  expect(results.at(-1)).toMatchObject({ reason: { reason: "server_busy" } });
});

test.each([PASSWORD, "P@ssw0rd.of.mine", "ana@example.orghunter2"])(
  "a password typed into the email field is not recorded: %s",
  async (typed) => {
    const admin = await app.signedIn({ role: "admin" });
    await repeat(5, () => refusalOf(guess(typed)));
    expect(await reasonOf(guess(typed))).toBe("too_many_attempts");
    const { items } = await admin.api.admin.audit.list.query({ kind: "sign_in.failed", limit: 1 });
    expect(items).toMatchObject([{ subjectEmail: null }]);
    const kept = `${await readWholeBackup(app.databaseUrl)}${app.logLines}`.toLowerCase();
    expect(kept.includes(admin.user.email)).toBe(true);
    expect(kept.includes(typed.toLowerCase())).toBe(false);
  },
);

test("an unknown email is audited at an admin's domain, and elsewhere still counts towards an alert", async () => {
  skipHashing();
  app.clock.advance(HOUR_MS);
  const { api } = await app.signedIn({ role: "admin" });
  await refusalOf(guess("anna@pupils.example.org"));
  const { items } = await api.admin.audit.list.query({ kind: "sign_in.failed", limit: 1 });
  expect(items).toMatchObject([{ subjectEmail: "anna@pupils.example.org" }]);

  await repeat(20, (index) => refusalOf(guess(`user${index}@elsewhere.example`, "192.0.2.81")));
  await detectAnomalies(app.core);
  const alerts = await api.admin.alerts.list.query({ kind: "failures_from_address" });
  expect(alerts.items.find(({ subject }) => subject === "192.0.2.81")?.evidence.count).toBe(20);
});

test("the clean-up removes at once what a node of release 0.1.0 stored readable", async () => {
  const { email } = await app.addUser();
  await repeat(5, () => refusalOf(guess(email)));
  const row = { id: "0".repeat(64), scope: "password", subject: "hunter2", failures: 1 };
  await app.core.db.insert(throttles).values({ ...row, lastFailureAt: app.clock.now() });
  await removeOldCounters(app.core);
  expect(await app.core.db.$count(throttles, eq(throttles.id, row.id))).toBe(0);
  expect(await reasonOf(guess(email))).toBe("too_many_attempts");
});
