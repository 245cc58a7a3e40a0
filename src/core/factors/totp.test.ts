import { Secret } from "otpauth";
import { describe, expect, test } from "vitest";
import { clearFactors } from "@/core/users/access";
import { recoveryCodes, totpFactors } from "@/platform/db/schema/factors";
import { type TestUser, useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";
import { findTotpStep } from "./totp";

const app = useTestApp({ mail: true });

async function enrolled() {
  const browser = await app.signedIn();
  return { ...browser, ...(await app.enrolTotp(browser)) };
}

/** A browser whose password was right, and which now owes the second factor. */
async function halfway(user: TestUser) {
  await app.setPolicy({ maxBrowserSessions: null });
  const { api } = app.browser();
  expect((await api.auth.login.mutate(user)).status).toBe("second_factor_required");
  return { api, give: (code: string) => api.auth.secondFactor.mutate({ code }) };
}

describe("codes", () => {
  const seed = Secret.fromLatin1("12345678901234567890").base32;

  // RFC 6238, appendix B. A six-digit code is the end of the eight-digit one.
  test.each([
    [59, "94287082", 0x1],
    [1111111109, "07081804", 0x23523ec],
    [1111111111, "14050471", 0x23523ed],
    [1234567890, "89005924", 0x273ef07],
    [2000000000, "69279037", 0x3f940aa],
    [20000000000, "65353130", 0x27bc86aa],
  ])("match RFC 6238 at %i seconds", (seconds, code, step) => {
    expect(findTotpStep(seed, code.slice(2), new Date(seconds * 1000))).toBe(step);
  });

  test("hold for one step either way", () => {
    const isGoodAt = (offset: number) =>
      findTotpStep(seed, "005924", new Date((1234567890 + offset) * 1000)) !== undefined;
    expect([-31, -30, 59, 60].map(isGoodAt)).toEqual([false, true, true, false]);
  });

  test("are needed before there is a session, and may be typed with a space", async () => {
    const { user, nextCode } = await enrolled();
    const { api, give } = await halfway(user);
    expect(await api.auth.me.query()).toBeNull();
    expect(await reasonOf(api.auth.forceLogin.mutate())).toBe("step_out_of_order");
    expect(await give(nextCode().replace(/^.../, "$& "))).toEqual({ status: "signed_in" });
  });

  test.each(["an app's code", "a recovery code"])("%s works once, also in a race", async (kind) => {
    const { user, nextCode, recoveryCodes } = await enrolled();
    const racers = [await halfway(user), await halfway(user), await halfway(user)];
    const code = kind === "an app's code" ? nextCode() : recoveryCodes[0]!.toUpperCase();
    const outcomes = await Promise.all(
      racers.map(({ give }) =>
        give(code).then(
          ({ status }) => status,
          (error) => error.data.reason,
        ),
      ),
    );
    expect(outcomes.toSorted()).toEqual(["invalid_code", "invalid_code", "signed_in"]);
  });

  test("are throttled per account, whichever sign-in guesses", async () => {
    const { user, nextCode } = await enrolled();
    const [first, second] = [await halfway(user), await halfway(user)];
    const right = nextCode();
    for (let guess = 0; guess < 5; guess++) {
      expect(await reasonOf(first.give("wrong"))).toBe("invalid_code");
    }
    expect(await refusalOf(second.give(right))).toMatchObject({
      reason: "too_many_attempts",
      details: { retryAfterSeconds: 30 },
    });
    expect(await second.give(nextCode())).toEqual({ status: "signed_in" });
  });

  test("are asked for by /token/create with a reason of its own", async () => {
    const { user, nextCode } = await enrolled();
    async function ask(code?: string) {
      const body = { email: user.email, password: user.password, device_id: "phone", code };
      const answer = await (await app.browser().post("/token/create", body)).json();
      return answer.error?.reason ?? "issued";
    }
    const code = nextCode();
    expect([await ask(), await ask("wrong"), await ask(code), await ask(code)]).toEqual([
      "second_factor_required",
      "invalid_code",
      "issued",
      "invalid_code",
    ]);
  });
});

describe("enrolment", () => {
  test("counts only once a code has confirmed it, and stores no secret in the clear", async () => {
    const browser = await app.signedIn();
    const { totp } = browser.api.account;
    const { secret, uri } = await totp.begin.mutate();
    expect(new URL(uri).searchParams.get("secret")).toBe(secret);
    expect(await reasonOf(totp.confirm.mutate({ code: "wrong" }))).toBe("invalid_code");
    expect((await browser.api.account.get.query()).factors.totp).toBe(0);
    expect(JSON.stringify(await app.core.db.select().from(totpFactors))).not.toContain(secret);

    const codes = (await app.enrolTotp(browser)).recoveryCodes;
    expect(new Set(codes).size).toBe(10);
    const stored = JSON.stringify(await app.core.db.select().from(recoveryCodes));
    for (const code of codes) {
      // 24 characters out of 31 are 118 bits.
      expect(code).toMatch(/^([2-9a-hjkmnp-z]{4}-){5}[2-9a-hjkmnp-z]{4}$/);
      expect(stored.replaceAll("-", "")).not.toContain(code.replaceAll("-", ""));
    }
    expect(await reasonOf(totp.begin.mutate())).toBe("second_factor_exists");
  });

  test("renewing the recovery codes ends the old ones", async () => {
    const { user, api, recoveryCodes: old } = await enrolled();
    const renewed = await api.account.recoveryCodes.renew.mutate();
    const { give } = await halfway(user);
    expect(await reasonOf(give(old[0]!))).toBe("invalid_code");
    expect(await give(renewed.recoveryCodes[0]!)).toEqual({ status: "signed_in" });
    expect((await api.account.get.query()).factors.recovery_code).toBe(9);
  });

  test("removing the last factor takes the recovery codes, and is audited and mailed", async () => {
    const { user, api } = await enrolled();
    await api.account.totp.remove.mutate();
    expect((await api.account.get.query()).factors).toMatchObject({ totp: 0, recovery_code: 0 });
    expect(await reasonOf(api.account.totp.remove.mutate())).toBe("not_found");
    expect(await reasonOf(api.account.recoveryCodes.renew.mutate())).toBe("second_factor_missing");
    const kinds = (await app.eventsOf(user)).map(({ kind }) => kind);
    expect(kinds.slice(-2)).toEqual(["factor.added", "factor.removed"]);
    expect(await app.mailTo(user.email)).toHaveLength(2);
  });

  test("an admin's clearing ends the sessions, and is audited and mailed", async () => {
    const { user, api } = await enrolled();
    await clearFactors(app.core, {}, user.id);
    expect((await api.auth.status.query()).ended?.reason).toBe("factors_cleared");
    expect((await app.eventsOf(user)).at(-1)?.kind).toBe("factor.cleared");
    const subjects = (await app.mailTo(user.email)).map(({ subject }) => subject);
    expect(subjects).toContain("Your second factors were removed");
    await app.signIn(user);
  });
});

describe("the policy", () => {
  test.each([
    ["nobody", "admin", "signed_in"],
    ["admins", "user", "signed_in"],
    ["admins", "admin", "second_factor_setup_required"],
    ["everyone", "user", "second_factor_setup_required"],
  ] as const)("requiring it of %s gives the role %s %s", async (who, role, status) => {
    await app.setPolicy({ requireSecondFactor: who });
    const user = await app.addUser({ role });
    expect(await app.browser().api.auth.login.mutate(user)).toEqual({ status });
  });

  test("enrols before the session, and then keeps the last factor", async () => {
    await app.setPolicy({ requireSecondFactor: "everyone" });
    const user = await app.addUser();
    const body = { email: user.email, password: user.password, device_id: "phone" };
    const browser = app.browser();
    const { error } = await (await browser.post("/token/create", body)).json();
    expect(error.reason).toBe("second_factor_setup_required");

    await browser.api.auth.login.mutate(user);
    expect(await browser.api.auth.me.query()).toBeNull();
    expect(await app.enrolTotp(browser)).toMatchObject({ status: "signed_in" });
    const { account } = browser.api;
    expect(await reasonOf(account.totp.remove.mutate())).toBe("second_factor_mandatory");
    expect((await account.get.query()).factors).toMatchObject({ totp: 1, recovery_code: 10 });
  });

  test("closes the set-up step as soon as the user has a factor", async () => {
    await app.setPolicy({ requireSecondFactor: "everyone" });
    const user = await app.addUser();
    const [owner, intruder] = [app.browser(), app.browser()];
    await intruder.api.auth.login.mutate(user);
    await owner.api.auth.login.mutate(user);
    await app.enrolTotp(owner);

    expect((await intruder.api.auth.pending.query())?.status).toBe("second_factor_required");
    expect(await reasonOf(intruder.api.account.totp.begin.mutate())).toBe("not_signed_in");
    expect(await reasonOf(intruder.api.account.passkeys.begin.mutate())).toBe("not_signed_in");
  });
});
