import { expect, test } from "vitest";
import { readConfig } from "@/platform/env";
import { createEmptyDatabase } from "@/testing/database";
import { findFreePort, runPortero } from "@/testing/portero-process";
import { TEST_SECRET, useTestApp } from "@/testing/test-app";
import { checkDatabase } from "./check-database";
import { checkAppUrl, checkProxy } from "./check-urls";
import type { Finding } from "./finding";

const app = useTestApp({ mail: true });

async function doctor(changes = {}) {
  const { code, stdout } = await runPortero(["doctor", "--json"], {
    DATABASE_URL: app.databaseUrl,
    DATA_DIR: app.core.config.dataDir,
    SESSION_SECRET: TEST_SECRET,
    PORT: new URL(app.url).port,
    APP_URL: app.url,
    SMTP_URL: app.inbox.url,
    MAIL_FROM: "portero@example.org",
    ...changes,
  });
  return { code, ...byTopic(JSON.parse(stdout)) };
}

function byTopic(findings: Finding[]) {
  return Object.fromEntries(
    findings.map(({ topic, status, text }) => [topic, `${status}: ${text}`]),
  );
}

const matching = (pattern: RegExp) => expect.stringMatching(pattern);

test("passes a healthy installation", async () => {
  await app.addUser({ role: "admin" });
  const topics = ["clock", "migrations", "secret", "admin", "mail", "APP_URL", "proxy", "server"];
  expect(await doctor()).toMatchObject({
    code: 0,
    ...Object.fromEntries(topics.map((topic) => [topic, matching(/^ok/)])),
  });
});

test("goes on after a failure, and says how to mend each", async () => {
  const closed = `127.0.0.1:${await findFreePort()}`;
  expect(
    await doctor({
      DATABASE_URL: `mysql://root@${closed}/portero`,
      SMTP_URL: `smtp://${closed}`,
      APP_URL: `http://${closed}`,
    }),
  ).toMatchObject({
    code: 1,
    database: matching(/^failed.*check DATABASE_URL/),
    mail: matching(/^failed.*SMTP_URL/),
    server: matching(/^warning.*ECONNREFUSED.*portero start/),
  });
});

test("finds a wrong clock and a wrong secret", async () => {
  const config = { ...app.core.config, sessionSecret: "x".repeat(32) };
  const ahead = { now: () => new Date(Date.now() + 3_600_000) };
  expect(byTopic(await checkDatabase(config, [app.databaseUrl], ahead))).toMatchObject({
    clock: matching(/^failed.*NTP/),
    secret: matching(/^failed.*SESSION_SECRET/),
  });
});

test("reports pending migrations and leaves them pending", async () => {
  const { url, drop } = await createEmptyDatabase();
  for (const _run of [1, 2]) {
    const { migrations } = byTopic(await checkDatabase(app.core.config, [url], app.clock));
    expect(migrations).toMatch(/^warning.*portero migrate/);
  }
  await drop();
});

test.each([
  [{}, "ok", "ok"],
  [{ HOST: "0.0.0.0" }, "warning", "ok"],
  [{ HOST: "0.0.0.0", APP_URL: "http://auth.example.com:3000" }, "warning", "ok"],
  [{ APP_URL: "http://localhost:4000" }, "ok", "warning"],
  [{ APP_URL: "https://auth.example.com" }, "ok", "warning"],
  [{ APP_URL: "https://auth.example.com", TRUSTED_PROXIES: "127.0.0.1" }, "ok", "ok"],
  [{ TRUSTED_PROXIES: "0.0.0.0/0" }, "ok", "failed"],
])("with %j, APP_URL is %s and the proxy is %s", (env, appUrl, proxy) => {
  const config = readConfig(env);
  expect([checkAppUrl(config).status, checkProxy(config).status]).toEqual([appUrl, proxy]);
});
