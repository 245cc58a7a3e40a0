import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { addMs, MINUTE_MS } from "@/platform/clock";
import { waitUntilReachable } from "@/platform/db/reachable";
import { createEmptyDatabase } from "@/testing/database";
import { findFreePort, runPortero, spawnPortero, startPortero } from "@/testing/portero-process";
import { createTempDir } from "@/testing/temp-dir";
import { TEST_SECRET } from "@/testing/test-app";
import { createBrowser } from "@/testing/test-browser";
import { createTlsDatabase } from "@/testing/tls-database";

/** Starts Portero on a port where no database listens, and returns once it says that it waits. */
async function startWaiting(databasePort: number) {
  const portero = spawnPortero(["start", "--no-pages"], {
    DATABASE_URL: `mysql://root@127.0.0.1:${databasePort}/portero`,
    DATA_DIR: createTempDir(),
    PORT: String(await findFreePort()),
  });
  onTestFinished(async () => void (await Promise.all([portero.child.kill(), portero.finished])));
  const line = `Waiting up to 60 s for the database at 127.0.0.1:${databasePort} (ECONNREFUSED)\n`;
  await vi.waitFor(() => expect(portero.output.stdout).toBe(line), 30_000);
  return portero;
}

test("start waits for a database that comes up later", async () => {
  const database = await createTlsDatabase();
  onTestFinished(database.close);
  const { output } = await startWaiting(database.port);
  await database.start();
  await vi.waitFor(() => expect(output.stdout).toContain("Portero is ready"), 30_000);
});

test("a signal ends the wait", async () => {
  const { child, finished } = await startWaiting(await findFreePort());
  child.kill("SIGTERM");
  expect(await finished).toMatchObject({ code: 130, stderr: "" });
});

test("the wait ends at its limit, with the cause for each node", async () => {
  const hosts = [`127.0.0.1:${await findFreePort()}`, `127.0.0.1:${await findFreePort()}`];
  let now = new Date();
  const report = vi.fn(() => {
    now = addMs(now, MINUTE_MS);
  });
  const urls = hosts.map((host) => `mysql://root@${host}/portero`);
  await expect(
    waitUntilReachable(urls, { seconds: 60, report, clock: { now: () => now } }),
  ).rejects.toThrow(new RegExp(hosts.map((host) => `ECONNREFUSED ${host}`).join(".*")));
  expect(report).toHaveBeenCalledOnce();
});

test("DATA_DIR need not be writable when the database and the secret are elsewhere", async () => {
  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  // Below a file, where not even root can write.
  const file = join(createTempDir(), "file");
  writeFileSync(file, "");
  const env = { DATABASE_URL: url, DATA_DIR: join(file, "data"), SESSION_SECRET: TEST_SECRET };
  for (const missing of ["DATABASE_URL", "SESSION_SECRET"]) {
    const { stderr } = await runPortero(["start", "--no-pages"], { ...env, [missing]: "" });
    expect(stderr).toMatch(/^DATA_DIR must be/);
  }

  const { user } = JSON.parse((await runPortero(["seed", "--json"], env)).stdout);
  const server = await startPortero(env);
  onTestFinished(async () => void (await server.stop()));
  const [first, second] = [1, 2].map(() => createBrowser(server.url, server.url).api.auth);
  await first!.login.mutate(user);
  await second!.login.mutate(user);
  expect(await second!.forceLogin.mutate()).toMatchObject({ status: "signed_in" });
  expect(await first!.me.query()).toBeNull();
  expect(await server.stop()).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^Warning: DATA_DIR .*audit log only/),
  });
});
