import { expect, test } from "vitest";
import { readConfig } from "@/platform/env";
import { addUserinfo, needsUserinfo, readPerson } from "./claims";

const GOOGLE = "https://accounts.google.com";
const base = { iss: "https://id.example", sub: "1", email: "kim@acme.example" };

test.each([
  [{ email_verified: true }, true],
  [{ email_verified: "true" }, true],
  [{ email_verified: "false" }, false],
  [{}, false],
  [{ email_verified: 1 }, true],
  [{ email_verified: [true] }, false],
  [{ xms_edov: true }, true],
  [{ xms_edov: "1" }, true],
  [{ xms_edov: "True" }, true],
  [{ xms_edov: "0" }, false],
  [{ xms_edov: "10" }, false],
  [{ xms_edov: "" }, false],
  [{ xms_edov: "1", email_verified: "0" }, false],
  [{ xms_edov: true, email_verified: false }, false],
  [{ email_verified: true, email: "kim@other.example@acme.example" }, false],
  [{ email_verified: true, iss: GOOGLE }, false],
  [{ email_verified: true, iss: GOOGLE, hd: "acme.example" }, true],
  [{ email_verified: true, iss: GOOGLE, email: "kim@gmail.com" }, true],
])("with %o, the email is verified: %s", (claims, expected) => {
  expect(readPerson({ ...base, ...claims })?.emailVerified).toBe(expected);
});

const KIM = base.email;
const LEE = "lee@acme.example";

test.each([
  [{}, { email: KIM.toUpperCase(), email_verified: true }, KIM, true],
  [{}, { email: KIM, email_verified: false }, KIM, false],
  [{}, { email: LEE, email_verified: true }, KIM, false],
  [{}, { email_verified: true }, KIM, false],
  [{ email_verified: false }, { email: KIM, email_verified: true }, KIM, false],
  [{ email_verified: true }, { email: LEE }, KIM, true],
  [{ email: undefined }, { email: LEE, email_verified: true }, LEE, true],
  [{ email: undefined, email_verified: true }, { email: LEE }, LEE, false],
  [{ email: undefined, xms_edov: "1" }, { email: LEE }, LEE, false],
  [{ iss: GOOGLE }, { iss: base.iss, email: KIM, email_verified: true }, KIM, false],
])("ID token %o with userinfo %o gives %s, verified: %s", (idToken, userinfo, email, verified) => {
  const person = readPerson(addUserinfo({ ...base, ...idToken }, userinfo));
  expect(person).toMatchObject({ email, emailVerified: verified });
});

test("userinfo is needed when the email, its verdict or the name is absent", () => {
  const whole = { ...base, email_verified: false, name: "Kim" };
  expect(needsUserinfo(whole)).toBe(false);
  for (const claim of ["email", "email_verified", "name"]) {
    expect(needsUserinfo({ ...whole, [claim]: undefined }), claim).toBe(true);
  }
});

test("a name that Portero would refuse is left out, and an overlong subject is no one", () => {
  expect(readPerson({ ...base, name: "Kim\nBcc: x" })).toMatchObject({ name: undefined });
  expect(readPerson({ ...base, sub: "x".repeat(256) })).toBeUndefined();
});

test("the settings take plain http on loopback only, and create accounts for listed domains only", () => {
  const read = (OIDC_ISSUER: string, more = {}) =>
    readConfig({ OIDC_ISSUER, OIDC_CLIENT_ID: "a", OIDC_CLIENT_SECRET: "b", ...more });
  for (const issuer of [GOOGLE, "http://localhost:8080/realms/a", "http://[::1]:1"]) {
    expect(read(issuer).oidc).toMatchObject({ issuer, createUsers: false });
  }
  for (const issuer of [
    "http://id.example",
    "http://127.0.0.1.example",
    `${GOOGLE}/.well-known/x`,
  ]) {
    expect(() => read(issuer)).toThrow("OIDC_ISSUER must be");
  }
  expect(() => read(GOOGLE, { OIDC_CREATE_USERS: "true" })).toThrow("OIDC_ALLOWED_DOMAINS");
});
