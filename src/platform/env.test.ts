import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { createTempDir } from "@/testing/temp-dir";
import { readConfig, readMachine } from "./env";
import { settingsSchema } from "./settings";

test("needs no setting, and takes an empty one for unset", () => {
  expect(readConfig({ PORT: "", DATABASE_URL: "", SESSION_SECRET: "" })).toMatchObject({
    port: 3000,
    host: "127.0.0.1",
    appUrl: "http://localhost:3000",
    dataDir: resolve(".data"),
    databaseUrls: [],
    sessionSecret: undefined,
    trustedProxies: [],
    oidc: undefined,
  });
});

test("reads lists, and keeps a comma that is part of a password", () => {
  expect(
    readConfig({
      APP_URL: "https://Auth.Example.com:443/",
      DATABASE_URL: "mysql://u:a,b@one/db, mysql://u:p@two:3307/db",
      TRUSTED_PROXIES: "10.0.0.0/8, ::1",
    }),
  ).toMatchObject({
    appUrl: "https://auth.example.com",
    databaseUrls: ["mysql://u:a,b@one/db", "mysql://u:p@two:3307/db"],
    trustedProxies: ["10.0.0.0/8", "::1"],
    mailFrom: "Portero <portero@auth.example.com>",
  });
});

test.each([
  ["PORT", "eighty"],
  ["PORT", "70000"],
  ["HOST", "http://x"],
  ["APP_URL", "auth.example.com"],
  ["APP_URL", "https://example.com/portero"],
  ["COOKIE_NAMESPACE", "a=b; c"],
  ["DATA_DIR", "node_modules/portero/data"],
  ["DATABASE_URL", "postgres://u:hunter2@host/db"],
  ["DATABASE_URL", "mysql://u:hunter2@host"],
  ["DATABASE_URL", "mysql://u:hunter2%@host/db"],
  ["SESSION_SECRET", "hunter2"],
  ["TRUSTED_PROXIES", "10.0.0.0/33"],
  ["TRUSTED_PROXIES", "proxy.example.com"],
  ["SMTP_URL", "hunter2@mail.example.com"],
  ["MAIL_FROM", "a@example.com\nBcc: b@example.com"],
  ["LOG_LEVEL", "loud"],
  ["OIDC_CREATE_USERS", "perhaps"],
])("refuses %s=%j in one sentence that repeats no secret", (name, value) => {
  const read = () => readConfig({ [name]: value });
  expect(read).toThrow(new RegExp(`^${name} must be [^\\n]+\\.$`));
  expect(read).not.toThrow("hunter2");
});

test("refuses half an identity provider", () => {
  expect(() => readConfig({ OIDC_CLIENT_ID: "portero" })).toThrow("must be set together");
});

test("reads a secret from a file", () => {
  const file = join(createTempDir(), "secret");
  const secret = "s".repeat(32);
  expect(() => readConfig({ SESSION_SECRET_FILE: file })).toThrow(/SESSION_SECRET_FILE .*ENOENT/);
  writeFileSync(file, `${secret}\n`);
  expect(readConfig({ SESSION_SECRET_FILE: file }).sessionSecret).toBe(secret);
  expect(() => readConfig({ SESSION_SECRET_FILE: file, SESSION_SECRET: secret })).toThrow("both");
});

test("hands no setting on to child processes", () => {
  const { childEnv } = readMachine({ PATH: "/bin", SESSION_SECRET: "a", SMTP_URL_FILE: "b" });
  expect(childEnv).toEqual({ PATH: "/bin", LC_ALL: "C" });
});

test(".env.example lists every setting", () => {
  const listed = readFileSync(".env.example", "utf8").match(/(?<=^#)[A-Z_]+(?==)/gm);
  expect(listed).toEqual(expect.arrayContaining(Object.keys(settingsSchema.shape)));
});
