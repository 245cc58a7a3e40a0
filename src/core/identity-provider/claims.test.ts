import { expect, test } from "vitest";
import { readConfig } from "@/platform/env";
import { readPerson } from "./claims";

const GOOGLE = "https://accounts.google.com";
const base = { iss: "https://id.example", sub: "1", email: "kim@acme.example" };

test.each([
  [{ email_verified: true }, true],
  [{ email_verified: "true" }, true],
  [{ email_verified: "false" }, false],
  [{}, false],
  [{ xms_edov: true }, true],
  [{ xms_edov: true, email_verified: false }, false],
  [{ email_verified: true, email: "kim@other.example@acme.example" }, false],
  [{ email_verified: true, iss: GOOGLE }, false],
  [{ email_verified: true, iss: GOOGLE, hd: "acme.example" }, true],
  [{ email_verified: true, iss: GOOGLE, email: "kim@gmail.com" }, true],
])("with %o, the address is verified: %s", (claims, expected) => {
  expect(readPerson({ ...base, ...claims })?.emailVerified).toBe(expected);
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
