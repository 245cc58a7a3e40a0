import { ZxcvbnFactory } from "@zxcvbn-ts/core";
import { expect, onTestFinished, test, vi } from "vitest";
import { assertAcceptablePassword, ratePassword } from "@/contract/password-rules";
import { assertSafePassword, generatePassword } from "./rules";

const OWNER = { email: "maria.nunez@northfield.example", name: "María Núñez" };

const verdictOn = (password: string, minLength = 12) =>
  assertSafePassword(password, OWNER, minLength).then(
    () => "accepted",
    (refusal) => refusal.reason,
  );

test.each([
  ["eleven char", "password_too_short"],
  ["🔑🗝🚪🏠🌳🌞", "password_too_short"],
  ["k".repeat(257), "password_too_long"],
  ["password1234", "password_common"],
  ["qwertyuiop123", "password_common"],
  ["1q2w3e4r5t6y", "password_common"],
  ["P@ssw0rdP@ssw0rd", "password_common"],
  ["aaaaaaaaaaaaaaaa", "password_common"],
  ["n\u0303u\u0308k\u0301e\u0300w\u0302z\u030c", "password_too_short"],
  ["a".repeat(41), "password_common"],
  ["a".repeat(256), "password_common"],
  [`${"🔑".repeat(100)}1`, "password_common"],
  ["password".repeat(31).slice(0, -3), "password_common"],
  ["P@ssw0rd".repeat(7), "password_common"],
  ["1234567890".repeat(13), "password_common"],
  ["aabb".repeat(11), "password_common"],
  ["abcdefghijklmnopqrstuvwxyz".repeat(3), "password_common"],
  ["a".repeat(90) + "1".repeat(90), "password_common"],
  [String.fromCodePoint(...Array.from({ length: 200 }, (_, at) => 0x4e00 + at)), "password_common"],
  [`${"a".repeat(100)} gravel and marzipan ${"a".repeat(100)}`, "accepted"],
  ["gravel and marzipan ".repeat(12), "accepted"],
  ["the heron counted seven copper kettles beside the frozen mill", "accepted"],
  ["MariaNunez2030!", "password_personal"],
  ["núñez-maría-1999", "password_personal"],
  ["northfield-spring", "password_personal"],
  ["my portero login", "password_personal"],
  ["sign in as maria.nunez@northfield.example please", "password_personal"],
  ["gravel and marzipan", "accepted"],
  ["maria walks the long gravel road", "accepted"],
  ["839201748365021", "accepted"],
  ["тихая река под мостом", "accepted"],
  ["静かな川と古い橋の下で待つ", "accepted"],
])("%s is %s", async (password, verdict) => {
  expect(await verdictOn(password)).toBe(verdict);
});

test.each([8, 12, 20, 64])(
  "a generated password meets a minimum length of %i",
  async (minLength) => {
    const password = generatePassword(minLength);
    expect(await verdictOn(password, minLength)).toBe("accepted");
    expect(generatePassword(minLength)).not.toBe(password);
  },
);

test("a breached password is refused, though it looks hard to guess", async () => {
  const password = "bashanhavothjair";
  await expect(assertAcceptablePassword(password, OWNER, 12)).resolves.toBeUndefined();
  expect(await verdictOn(password)).toBe("password_common");
});

test("the slow estimator never sees more than 40 characters at once", async () => {
  const check = vi.spyOn(ZxcvbnFactory.prototype, "check");
  onTestFinished(() => check.mockRestore());
  const password = Array.from({ length: 50 }, (_, at) => `p@${at}s`).join("");
  expect(await verdictOn(password)).toBe("accepted");
  expect(check.mock.calls).toEqual([[password.slice(0, 40)]]);
});

test("the meter rates the whole of a long password", async () => {
  const rate = async (password: string) => (await ratePassword(password, OWNER, 12)).strength;
  expect(await rate("a".repeat(60))).toBe("weak");
  expect(await rate(`${"a".repeat(60)} gravel, marzipan and 7 kettles`)).toBe("strong");
});
