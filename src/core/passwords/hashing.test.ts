import argon2 from "argon2";
import bcrypt from "bcrypt";
import { expect, onTestFinished, test, vi } from "vitest";
import { resetPassword } from "@/core/users/passwords";
import { getUser, writeUser } from "@/core/users/records";
import { transaction } from "@/platform/db/transaction";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { ARGON2_COST, hashPassword, isOwnHash } from "./hashing";

const app = useTestApp();

const COMPOSED = "se\u00f1al de humo a\u00f1il";
const DECOMPOSED = "sen\u0303al de humo an\u0303il";
const MIXED = "se\u00f1al de humo an\u0303il";
const padAsPasted = (text: string) => `\u200e \u2000${text}\u200b\u00a0\ufeff\u2060\r\n`;

async function addUserWithHash(passwordHash: string) {
  const user = await app.addUser();
  await transaction(app.core, (tx) => writeUser(tx, user.id, { passwordHash }));
  return user;
}

let lastIp = 0;

/** The sign-in's status, or the reason it was refused. Each comes from a network of its own. */
function logIn({ email }: { email: string }, password: string) {
  const { api } = app.browser({ ip: `198.51.100.${++lastIp}` });
  const call = api.auth.login.mutate({ email, password });
  return call.then(
    ({ status }) => api.auth.logout.mutate().then(() => status),
    () => reasonOf(call),
  );
}

test.each([COMPOSED, DECOMPOSED, MIXED])("a new password works in every form (%#)", async (set) => {
  const { user, api } = await app.signedIn();
  await api.account.changePassword.mutate({ currentPassword: user.password, newPassword: set });
  await api.auth.logout.mutate();
  for (const typed of [COMPOSED, DECOMPOSED, MIXED]) {
    expect(await logIn(user, typed)).toBe("signed_in");
  }
  expect(await logIn(user, "senal de humo anil")).toBe("invalid_credentials");
});

const hashAsFirstRelease = (password: string) => argon2.hash(password, ARGON2_COST);
const hashAsPhp = (password: string) => bcrypt.hash(password, 4);

test.each([
  ["0.1.0", "decomposed", hashAsFirstRelease, DECOMPOSED, COMPOSED],
  ["0.1.0", "mixed", hashAsFirstRelease, MIXED, MIXED],
  ["PHP", "composed", hashAsPhp, COMPOSED, DECOMPOSED],
  ["PHP", "decomposed", hashAsPhp, DECOMPOSED, COMPOSED],
  ["PHP", "mixed", hashAsPhp, MIXED, MIXED],
])("what %s hashed %s works, and is stored anew", async (_, __, hash, stored, typed) => {
  const user = await addUserWithHash(await hash(stored));
  expect(await logIn(user, typed)).toBe("signed_in");
  const { passwordHash } = await getUser(app.core, user);
  expect([isOwnHash(passwordHash), await argon2.verify(passwordHash, COMPOSED)]).toEqual([
    true,
    true,
  ]);
});

test.each([
  ["plain", "not the password", 1],
  ["composed", `not ${COMPOSED}`, 2],
  ["mixed", `not ${MIXED}`, 3],
  ["padded", padAsPasted("abcd-efgh-jkmn-pqrs"), 2],
])("a wrong %s password costs every kind of account the same", async (_, typed, hashes) => {
  const temporary = await app.addUser();
  await resetPassword(app.core, {}, temporary.id);
  const fromLdap = await addUserWithHash("{SSHA}BT0JCOqvPK0yqhI62l1iD3n3sFw8p3QO");
  const verify = vi.spyOn(argon2, "verify");
  onTestFinished(() => verify.mockRestore());
  for (const user of [{ email: "nobody@example.org" }, await app.addUser(), temporary, fromLdap]) {
    verify.mockClear();
    expect(await logIn(user, typed)).toBe("invalid_credentials");
    expect(verify).toHaveBeenCalledTimes(hashes);
  }
});

test("a temporary password may be pasted with spaces and invisible characters", async () => {
  const user = await app.addUser();
  const { temporaryPassword } = await resetPassword(app.core, {}, user.id);
  const { api } = app.browser();
  const login = api.auth.login.mutate({ ...user, password: padAsPasted(temporaryPassword) });
  expect((await login).status).toBe("password_change_required");
  await api.auth.setPassword.mutate({ newPassword: ` ${NEW_PASSWORD} ` });
  await api.auth.logout.mutate();
  expect(await logIn(user, NEW_PASSWORD)).toBe("invalid_credentials");
  expect(await logIn(user, ` ${NEW_PASSWORD} `)).toBe("signed_in");
});

test("a chosen password is not trimmed, even if it looks like a temporary one", async () => {
  const user = await addUserWithHash(await hashPassword(app.core, "abcd-efgh-jkmn-pqrs"));
  expect(await logIn(user, " abcd-efgh-jkmn-pqrs ")).toBe("invalid_credentials");
});

test.each(["recovery", "authenticator"])("a pasted %s code works", async (kind) => {
  const { user, api } = await app.signedIn();
  const { nextCode, recoveryCodes } = await app.enrolTotp({ api });
  await api.auth.logout.mutate();
  const code = padAsPasted(kind === "recovery" ? recoveryCodes[0] : nextCode());
  await api.auth.login.mutate(user);
  const indented = " ".repeat(40) + code;
  expect((await api.auth.secondFactor.mutate({ code: indented })).status).toBe("signed_in");
});

const LONG = "the quick brown fox jumps over the lazy dog, and then naps in the autumn sun";

test.each([
  ["a typo past byte 72", LONG, `${LONG.slice(0, -1)}m`],
  ["only its first 72 bytes", LONG, LONG.slice(0, 72)],
  ["a typo in its 40th letter", "ñ".repeat(40), `${"ñ".repeat(39)}n`],
  ["a typo past byte 72 of its decomposed form", "n\u0303".repeat(30), `${"ñ".repeat(29)}n`],
])("a long bcrypt password still works after a sign-in with %s", async (_, password, typed) => {
  const user = await addUserWithHash(await hashAsPhp(password));
  expect(await logIn(user, typed)).toBe("signed_in");
  expect(await logIn(user, password)).toBe("signed_in");
});

test("a WordPress password still works after a sign-in with a stray space", async () => {
  const user = await addUserWithHash(
    "$wp$2y$04$.xUUDhA/BkOaGE4cxqDVxO.IPepSXXkPhgidCTimdLIXjd812EKfa",
  );
  expect(await logIn(user, "señal de humo 7 ")).toBe("signed_in");
  expect(await logIn(user, "señal de humo 7")).toBe("signed_in");
  expect(isOwnHash((await getUser(app.core, user)).passwordHash)).toBe(true);
});
