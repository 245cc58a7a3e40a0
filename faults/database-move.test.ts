import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "@/testing/database";
import { runPortero, startPortero } from "@/testing/portero-process";
import { createTempDir } from "@/testing/temp-dir";
import { createBrowser } from "@/testing/test-browser";

test("moves from a running private database to an external one", async () => {
  const source = { DATA_DIR: createTempDir() };
  const file = join(createTempDir(), "portero.gz");
  expect((await runPortero(["backup", file], source)).stderr).toContain("holds no database");

  const server = await startPortero(source);
  onTestFinished(async () => void (await server.stop()));
  const { user, admin } = JSON.parse((await runPortero(["seed", "--json"], source)).stdout);
  const { api } = createBrowser(server.url, server.url);
  await api.auth.login.mutate(user);

  const secretFile = join(source.DATA_DIR, "session-secret");
  expect(await runPortero(["backup", file], source)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(secretFile),
  });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect((await runPortero(["backup", file], source)).stderr).toContain("--force");
  expect((await runPortero(["restore", file], source)).stderr).toContain("already running");
  await server.stop();

  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  const target = { DATA_DIR: createTempDir(), DATABASE_URL: url, PORT: String(server.port) };
  expect((await runPortero(["restore", file], target)).stderr).toContain("needs the secret");
  expect(existsSync(join(target.DATA_DIR, "session-secret"))).toBe(false);

  const withSecret = { ...target, SESSION_SECRET_FILE: secretFile };
  expect(await runPortero(["restore", file], withSecret)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Warning: .*disabled.*old passwords/),
  });
  const restored = await startPortero(withSecret);
  onTestFinished(async () => void (await restored.stop()));
  expect(await api.auth.me.query()).toBeNull();
  expect(await api.auth.login.mutate(user)).toMatchObject({ status: "signed_in" });
  await api.auth.login.mutate(admin);
  const { items } = await api.admin.audit.list.query();
  expect(items.map(({ kind }) => kind)).toContain("backup.restored");
});
