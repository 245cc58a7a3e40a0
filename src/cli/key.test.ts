import { expect, test } from "vitest";
import { runPortero } from "@/testing/portero-process";
import { TEST_SECRET, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();

function portero(line: string) {
  const { dataDir } = app.core.config;
  const env = { DATABASE_URL: app.databaseUrl, DATA_DIR: dataDir, SESSION_SECRET: TEST_SECRET };
  return runPortero(line.split(" "), env);
}

test("a key is made, listed and revoked", async () => {
  const flags = "--scope read --expires-at 2100-01-01T00:00:00Z --requests-per-minute 5";
  const { key } = JSON.parse((await portero(`key create --name report ${flags} --json`)).stdout);
  const { api } = app.browser({ token: key });
  expect((await api.admin.keys.list.query()).items).toMatchObject([{ requestsPerMinute: 5 }]);

  const [listed, bySecret, badScope] = await Promise.all([
    portero("key list"),
    portero(`key revoke ${key}`),
    portero("key create --name all --scope admin"),
  ]);
  expect(listed.stdout).toMatch(/read +active .* 2100-01-01T00:00:00.000Z {2}report\n$/);
  expect(bySecret).toMatchObject({ code: 1, stderr: expect.not.stringContaining(key) });
  expect(badScope).toMatchObject({ code: 2, stderr: expect.stringContaining("read, users, scim") });

  await portero("key revoke report");
  expect(await reasonOf(api.admin.keys.list.query())).toBe("token_revoked");
}, 120_000);
