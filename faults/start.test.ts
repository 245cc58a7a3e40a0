import { once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { connectOnce } from "@/platform/db/connect";
import { findServerPid } from "@/platform/db/embedded/server-process";
import { createEmptyDatabase, createTestDatabase } from "@/testing/database";
import { tokenIn } from "@/testing/inbox";
import {
  type Env,
  findFreePort,
  runPortero,
  spawnPortero,
  startPortero,
} from "@/testing/portero-process";
import { createTempDir } from "@/testing/temp-dir";
import { PASSWORD } from "@/testing/test-app";
import { createBrowser } from "@/testing/test-browser";

async function start(env: Env) {
  const server = await startPortero(env);
  onTestFinished(async () => void (await server.stop()));
  return server;
}

async function failToStart(env: Env) {
  const PORT = String(await findFreePort());
  const { code, stderr } = await runPortero(["start", "--no-pages"], { PORT, ...env });
  expect(code).toBe(1);
  expect(stderr).toMatch(/^[^\n]+\.\n$/);
  return stderr;
}

test("a first start, a second server, kill -9, another start and Ctrl-C", async () => {
  const DATA_DIR = createTempDir("a long path ".repeat(12).trim());
  // A command that begins at the same moment shares the database that is being made.
  const [first, listed] = await Promise.all([
    start({ DATA_DIR }),
    runPortero(["user", "list", "--json"], { DATA_DIR }),
  ]);
  expect(listed).toEqual({ code: 0, stdout: "[]\n", stderr: "" });
  expect(statSync(join(DATA_DIR, "session-secret")).mode & 0o777).toBe(0o600);

  const { api } = createBrowser(first.url, first.url);
  const admin = { email: "ada@example.org", name: "Ada", password: PASSWORD };
  await api.auth.setup.mutate({ token: tokenIn(first.setupUrl), ...admin });
  expect(await failToStart({ DATA_DIR })).toContain("already running on");

  const databasePid = findServerPid(DATA_DIR);
  await first.stop("SIGKILL");
  const second = await start({ DATA_DIR, PORT: String(first.port) });
  expect(findServerPid(DATA_DIR)).toBe(databasePid);
  expect(second.setupUrl).toBeUndefined();
  expect(await api.auth.me.query()).toMatchObject({ email: admin.email, role: "admin" });

  // Under npm, one Ctrl-C arrives twice.
  second.child.kill("SIGINT");
  expect(await second.stop("SIGINT")).toMatchObject({ code: 0, stderr: "" });
  expect(findServerPid(DATA_DIR)).toBeUndefined();
});

test("a taken port gets one sentence, and leaves no database running", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void taken.close());
  await once(taken, "listening");
  const PORT = String((taken.address() as AddressInfo).port);
  const DATA_DIR = createTempDir();
  expect(await failToStart({ DATA_DIR, PORT })).toContain(`Port ${PORT} is taken`);
  expect(findServerPid(DATA_DIR)).toBeUndefined();
});

test("reads .env from the working directory, below the real environment", async () => {
  const cwd = createTempDir();
  writeFileSync(join(cwd, ".env"), "PORT=eighty\nLOG_LEVEL=loud\n");
  const { finished } = spawnPortero(["migrate"], { PORT: "3999" }, cwd);
  expect(await finished).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^LOG_LEVEL must/),
  });
});

test("keeps a setting behind a byte-order mark, and warns about a misspelt one", async () => {
  const cwd = createTempDir();
  writeFileSync(join(cwd, ".env"), "\ufeffLOG_LEVEL=loud\n \nDATABSE_URL=mysql://db/portero\n");
  const { stderr } = await spawnPortero(["migrate"], {}, cwd).finished;
  expect(stderr).toMatch(/^Warning: Line 3 of .env .* mean DATABASE_URL\?\nLOG_LEVEL must/);
});

test("names a database that does not answer, without its password", async () => {
  const DATABASE_URL = `mysql://portero:hunter2@127.0.0.1:${await findFreePort()}/portero`;
  const sentence = await failToStart({
    DATA_DIR: createTempDir(),
    DATABASE_URL,
    DATABASE_WAIT_SECONDS: "0",
  });
  expect(sentence).toMatch(/ECONNREFUSED.*check DATABASE_URL/);
  expect(sentence).not.toContain("hunter2");
});

test("refuses a database that is newer than the program", async () => {
  const { url, drop } = await createTestDatabase();
  const connection = await connectOnce(url);
  onTestFinished(() => connection.end().then(drop));
  await connection.query("INSERT INTO portero_migrations VALUES ('9999_future', '', 1, 1, false)");
  expect(await failToStart({ DATA_DIR: createTempDir(), DATABASE_URL: url })).toContain(
    "newer than this Portero",
  );
});

test("uses the first DATABASE_URL that answers, and rotates only from the right secret", async () => {
  const { url, drop } = await createEmptyDatabase();
  onTestFinished(drop);
  const down = `mysql://root@127.0.0.1:${await findFreePort()}/portero`;
  const env = { DATA_DIR: createTempDir(), DATABASE_URL: `${down},${url}` };
  const { user } = JSON.parse((await runPortero(["seed", "--json"], env)).stdout);

  const SESSION_SECRET = "another secret, of at least 32 characters";
  const refusal = await failToStart({ ...env, DATABASE_URL: url, SESSION_SECRET });
  expect(refusal).toContain("SESSION_SECRET_PREVIOUS");
  const SESSION_SECRET_PREVIOUS = readFileSync(join(env.DATA_DIR, "session-secret"), "utf8").trim();
  const server = await start({ ...env, SESSION_SECRET, SESSION_SECRET_PREVIOUS });
  const { api } = createBrowser(server.url, server.url);
  expect(await api.auth.login.mutate(user)).toMatchObject({ status: "signed_in" });
  expect(findServerPid(env.DATA_DIR)).toBeUndefined();
});
