import { describe, expect, test } from "vitest";
import { resetPassword } from "@/core/users/passwords";
import { writeUser } from "@/core/users/records";
import { HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { spentChallenges } from "@/platform/db/schema/factors";
import { runCleanup } from "@/server/cleanup";
import { createPasskey } from "@/testing/passkey";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();
const newPasskey = () => createPasskey(app.core.config.appUrl);
const SIGNED_IN = { status: "signed_in" };

async function withPasskey() {
  await app.setPolicy({ maxBrowserSessions: null });
  const browser = await app.signedIn();
  const passkey = newPasskey();
  return { ...browser, passkey, ...(await passkey.enrol(browser)) };
}

describe("managing passkeys", () => {
  test("several can be added, named and removed, and only the first brings recovery codes", async () => {
    const owner = await withPasskey();
    const { passkeys } = owner.api.account;
    expect(owner.recoveryCodes).toHaveLength(10);
    app.clock.advance(1000);
    const second = await newPasskey().enrol(owner, "Llave de José 🔑");
    expect(second.recoveryCodes).toBeUndefined();
    const names = async () => (await passkeys.list.query()).items.map(({ name }) => name);
    expect(await names()).toEqual(["Firefox / Windows", "Llave de José 🔑"]);

    for (const name of ["Desk", "Desk"])
      await passkeys.rename.mutate({ passkeyId: second.id, name });
    await passkeys.remove.mutate({ passkeyId: owner.id });
    expect(await names()).toEqual(["Desk"]);
    expect(await reasonOf(owner.passkey.signIn(app.browser()))).toBe("passkey_invalid");
    expect((await owner.api.account.get.query()).factors.recovery_code).toBe(10);
  });

  test("another user's passkey can be neither changed nor added", async () => {
    const { id: passkeyId, passkey } = await withPasskey();
    const other = await app.signedIn();
    const { passkeys } = other.api.account;
    expect(await reasonOf(passkeys.rename.mutate({ passkeyId, name: "Mine" }))).toBe("not_found");
    expect(await reasonOf(passkeys.remove.mutate({ passkeyId }))).toBe("not_found");
    expect(await reasonOf(passkey.enrol(other))).toBe("passkey_exists");
  });

  test.each([{ verified: false }, { origin: "http://localhost:1" }, { format: "tpm" }])(
    "a new passkey with %o is refused",
    async (quirks) => {
      const { passkeys } = (await app.signedIn()).api.account;
      const answer = newPasskey().attest(await passkeys.begin.mutate(), quirks);
      expect(await reasonOf(passkeys.confirm.mutate(answer))).toBe("passkey_invalid");
    },
  );

  test("an account holds at most twenty", async () => {
    const owner = await withPasskey();
    for (let count = 1; count < 20; count++) await newPasskey().enrol(owner);
    expect(await reasonOf(newPasskey().enrol(owner))).toBe("too_many_passkeys");
  });

  test("a user's only way in stays", async () => {
    const { user, api, id: passkeyId } = await withPasskey();
    await writeUser(app.core, user.id, { passwordHash: null });
    const removal = api.account.passkeys.remove.mutate({ passkeyId });
    expect(await reasonOf(removal)).toBe("last_sign_in_method");
  });

  test("one can be added during a sign-in, and the policy then keeps it", async () => {
    await app.setPolicy({ requireSecondFactor: "everyone" });
    const browser = app.browser();
    await browser.api.auth.login.mutate(await app.addUser());
    const added = await newPasskey().enrol(browser);
    expect(added).toMatchObject(SIGNED_IN);
    expect(added.recoveryCodes).toHaveLength(10);
    const removal = browser.api.account.passkeys.remove.mutate({ passkeyId: added.id });
    expect(await reasonOf(removal)).toBe("second_factor_mandatory");
  });
});

describe("signing in with a passkey", () => {
  test("needs user verification, this origin and a counter that rises", async () => {
    const { passkey } = await withPasskey();
    expect(await passkey.signIn(app.browser(), { counter: 7 })).toEqual(SIGNED_IN);
    for (const quirks of [{ verified: false }, { origin: "http://localhost:1" }, { counter: 7 }]) {
      const attempt = passkey.signIn(app.browser(), { counter: 8, ...quirks });
      expect(await reasonOf(attempt)).toBe("passkey_invalid");
    }
  });

  test("needs the passkey's own signature", async () => {
    const { passkey } = await withPasskey();
    const { beginLogin, login } = app.browser().api.auth.passkey;
    const options = await beginLogin.mutate();
    const { credential } = passkey.answer(options);
    credential.response.signature = newPasskey().answer(options).credential.response.signature;
    expect(await reasonOf(login.mutate({ credential }))).toBe("passkey_invalid");
  });

  test("a challenge works once, on any node, also in a race", async () => {
    const { passkey } = await withPasskey();
    const node = await startTestApp({ beside: app });
    const browser = app.browser();
    const answer = passkey.answer(await browser.api.auth.passkey.beginLogin.mutate());
    const racers = [1, 2, 3].map(() => node.browser({ cookies: browser.cookies }));
    const results = await Promise.allSettled(
      racers.map(({ api }) => api.auth.passkey.login.mutate(answer)),
    );
    await node.close();
    expect(results.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
    expect(await reasonOf(browser.api.auth.passkey.login.mutate(answer))).toBe("passkey_invalid");
  });

  test("a challenge is good for its browser, its purpose and ten minutes only", async () => {
    const { passkey, api } = await withPasskey();
    const own = api.auth.passkey;
    const answer = passkey.answer(await own.beginLogin.mutate());
    const forProof = passkey.answer(await own.beginReauthenticate.mutate());
    const elsewhere = app.browser().api.auth.passkey;
    expect(await reasonOf(elsewhere.login.mutate(answer))).toBe("passkey_invalid");
    expect(await reasonOf(own.reauthenticate.mutate(answer))).toBe("passkey_invalid");
    expect(await reasonOf(own.login.mutate(forProof))).toBe("passkey_invalid");
    app.clock.advance(10 * MINUTE_MS);
    expect(await reasonOf(own.login.mutate(answer))).toBe("passkey_invalid");
  });

  test("only an answered challenge is stored, and not for long", async () => {
    await withPasskey();
    app.clock.advance(2 * HOUR_MS);
    expect((await runCleanup(app.core)).challenges).toBeGreaterThan(0);
    await app.browser().api.auth.passkey.beginLogin.mutate();
    await reasonOf(newPasskey().signIn(app.browser()));
    expect(await app.core.db.$count(spentChallenges)).toBe(0);
  });

  test("a passkey that is removed in flight opens nothing", async () => {
    const { passkey, api, id: passkeyId } = await withPasskey();
    await app.setPolicy({ maxBrowserSessions: 1 });
    const [early, late] = [app.browser(), app.browser().api.auth.passkey];
    expect((await passkey.signIn(early)).status).toBe("session_conflict");
    const answer = passkey.answer(await late.beginLogin.mutate());
    await api.account.passkeys.remove.mutate({ passkeyId });
    expect(await reasonOf(early.api.auth.forceLogin.mutate())).toBe("pending_sign_in_expired");
    expect(await reasonOf(late.login.mutate(answer))).toBe("passkey_invalid");
  });
});

describe("a passkey as a further proof", () => {
  test("and a recovery code pass during a delay that guessed codes have caused", async () => {
    const { user, passkey } = await withPasskey();
    await app.setPolicy({ maxBrowserSessions: null });
    const [guesser, owner, later] = [app.browser(), app.browser(), app.browser()];
    for (const { api } of [guesser, owner]) await api.auth.login.mutate(user);
    const guess = () => reasonOf(guesser.api.auth.secondFactor.mutate({ code: "123456" }));
    for (let round = 0; round < 5; round++) await guess();

    const { beginSecondFactor, secondFactor } = owner.api.auth.passkey;
    const answer = passkey.answer(await beginSecondFactor.mutate());
    expect(await secondFactor.mutate(answer)).toEqual(SIGNED_IN);
    const { recoveryCodes } = await owner.api.account.recoveryCodes.renew.mutate();
    await later.api.auth.login.mutate(user);
    expect(await reasonOf(later.api.auth.secondFactor.mutate({ code: "123456" }))).toBe(
      "too_many_attempts",
    );
    expect(await later.api.auth.secondFactor.mutate({ code: recoveryCodes[0] })).toEqual(SIGNED_IN);
  });

  test("is the second factor of its own user only", async () => {
    const [{ user, passkey }, stranger] = [await withPasskey(), await withPasskey()];
    const { auth } = app.browser().api;
    const { beginSecondFactor, secondFactor } = auth.passkey;
    expect(await reasonOf(beginSecondFactor.mutate())).toBe("pending_sign_in_expired");
    expect(await auth.login.mutate(user)).toEqual({
      status: "second_factor_required",
      factors: ["passkey", "recovery_code"],
    });
    const options = await beginSecondFactor.mutate();
    const foreign = stranger.passkey.answer(options);
    expect(await reasonOf(secondFactor.mutate(foreign))).toBe("passkey_invalid");
    expect(await secondFactor.mutate(passkey.answer(options))).toEqual(SIGNED_IN);
  });

  test("re-authenticates, and the session gets a new cookie", async () => {
    const { api, copy, passkey } = await withPasskey();
    app.clock.advance(11 * MINUTE_MS);
    const renew = () => api.account.recoveryCodes.renew.mutate();
    expect(await reasonOf(renew())).toBe("reauthentication_required");
    const before = copy();
    const options = await api.auth.passkey.beginReauthenticate.mutate();
    await api.auth.passkey.reauthenticate.mutate(passkey.answer(options));
    expect((await renew()).recoveryCodes).toHaveLength(10);
    expect(await before.api.auth.me.query()).toBeNull();
  });
});

describe("a reset", () => {
  test("stops a passkey until the temporary password has been replaced", async () => {
    const { user, passkey, api, recoveryCodes } = await withPasskey();
    const { temporaryPassword } = await resetPassword(app.core, {}, user.id);
    expect(await api.auth.me.query()).toBeNull();
    expect(await reasonOf(passkey.signIn(app.browser()))).toBe("password_reset_pending");

    const { auth } = app.browser().api;
    await auth.login.mutate({ email: user.email, password: temporaryPassword! });
    await auth.secondFactor.mutate({ code: recoveryCodes![0]! });
    expect(await reasonOf(passkey.signIn(app.browser()))).toBe("password_reset_pending");
    await auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
    expect(await passkey.signIn(app.browser())).toEqual(SIGNED_IN);
  });

  test("can remove an intruder's passkeys, with the one that was being added", async () => {
    const { user, passkey, api } = await withPasskey();
    const halfAdded = newPasskey().attest(await api.account.passkeys.begin.mutate());
    const { temporaryPassword } = await resetPassword(app.core, {}, user.id, {
      clearFactors: true,
    });
    expect(await reasonOf(api.account.passkeys.confirm.mutate(halfAdded))).toBe("not_signed_in");

    const { auth } = app.browser().api;
    await auth.login.mutate({ email: user.email, password: temporaryPassword! });
    expect(await auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).toEqual(SIGNED_IN);
    expect(await reasonOf(passkey.signIn(app.browser()))).toBe("passkey_invalid");
  });
});
