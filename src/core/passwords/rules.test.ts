import { expect, test } from "vitest";
import { assertAcceptablePassword } from "@/contract/password-rules";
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
