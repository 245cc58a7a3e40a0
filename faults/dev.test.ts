import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { connectOnce } from "@/platform/db/connect";
import { findServerPid } from "@/platform/db/embedded/server-process";
import { readMachine } from "@/platform/env";
import { packageRoot } from "@/platform/package-root";
import { createTestDatabase } from "@/testing/database";
import { type Env, findFreePort, runPortero, startPortero } from "@/testing/portero-process";
import { createTempDir } from "@/testing/temp-dir";
import { PASSWORD } from "@/testing/test-app";
import { createBrowser, reasonOf } from "@/testing/test-browser";

const COPIED = ["src", "scripts", "drizzle", "drizzle.config.ts", "tsconfig.json", "package.json"];
const ADA = { email: "ada@example.org", password: PASSWORD };
const CREATE_ADA = ["user", "create", "--email", ADA.email, "--name", "Ada", "--password-stdin"];

const signIn = (url: string) => reasonOf(createBrowser(url, url).api.auth.login.mutate(ADA));

/** A checkout that a test may edit. */
async function copyCheckout() {
  const dataDir = createTempDir(".data");
  const dir = dirname(dataDir);
  for (const name of COPIED) cpSync(join(packageRoot, name), join(dir, name), { recursive: true });
  symlinkSync(join(packageRoot, "node_modules"), join(dir, "node_modules"));
  // It asks for no packages, so nothing is ever installed through the link.
  writeFileSync(join(dir, "package-lock.json"), '{"packages":{}}');
  const env = { ...readMachine().childEnv, PORT: String(await findFreePort()) };

  /** `waitFor` gives what was printed since it last returned. */
  function runDev(args: string[], settings: Env = {}) {
    const options = { cwd: dir, env: { ...env, ...settings } };
    const child = spawn(process.execPath, ["scripts/dev.js", ...args], options);
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (output += text));
    const finished = once(child, "close").then(([code]) => ({ code, output }));
    const stop = () => child.kill() && finished;
    onTestFinished(async () => void (await stop()));
    async function waitFor(pattern: RegExp): Promise<string> {
      await expect.poll(() => output, { timeout: 50_000 }).toMatch(pattern);
      const seen = output;
      output = "";
      return seen;
    }
    return { child, finished, stop, waitFor };
  }

  return {
    dir,
    dataDir,
    url: `http://localhost:${env.PORT}`,
    runDev,
    reset(answer: string, settings?: Env) {
      const { child, finished } = runDev(["reset"], settings);
      child.stdin.on("error", () => {}).end(answer);
      return finished;
    },
    edit(file: string, change: (text: string) => string) {
      writeFileSync(join(dir, file), change(readFileSync(join(dir, file), "utf8")));
    },
    async generateMigration(...flags: string[]) {
      const args = ["node_modules/drizzle-kit/bin.cjs", "generate", ...flags];
      await promisify(execFile)(process.execPath, args, { cwd: dir });
      const files = readdirSync(join(dir, "drizzle")).filter((name) => name.endsWith(".sql"));
      return `drizzle/${files.sort().at(-1)}`;
    },
  };
}

test("one database serves through a schema change, a failed migration and a reset", async () => {
  const { dataDir, url, runDev, reset, edit, generateMigration } = await copyCheckout();
  const dev = runDev(["--no-pages"]);
  expect(await dev.waitFor(/is ready/)).not.toContain("no migration");
  const databasePid = findServerPid(dataDir);
  await runPortero(CREATE_ADA, { DATA_DIR: dataDir }, PASSWORD);

  edit("src/platform/db/schema/users.ts", (text) =>
    text.replace("isSeed:", "nickname: words(20), isSeed:"),
  );
  await dev.waitFor(/^(?=.*no migration \(users\))(?=.*is ready)/s);
  expect(await signIn(url)).toBe("internal_error");
  await dev.waitFor(/Unknown column '.*nickname'.*\n +select .*\/src\/[\w/-]+\.ts:\d+/s);
  await generateMigration("--name", "nickname");
  await dev.waitFor(/Applied migration \d+_nickname.*is ready/s);
  await createBrowser(url, url).api.auth.login.mutate(ADA);

  const custom = await generateMigration("--custom", "--name", "fill");
  await dev.waitFor(/_fill is empty/);
  edit(custom, () => "UPDATE users SET nick = 'Ada'");
  await dev.waitFor(/_fill stopped at statement 1 of 1 \(Unknown column 'nick'.*dev:reset/s);
  edit(custom, () => "UPDATE users SET nickname = 'Ada'");
  await dev.waitFor(/Applied migration \d+_fill.*is ready/s);

  expect(await reset("yes\n")).toEqual({ code: 1, output: expect.stringContaining("Nothing was") });
  await dev.waitFor(/is ready/);
  expect((await reset("delete 1 user\n")).code).toBe(0);
  await dev.waitFor(/Applied migration 0000.*is ready/s);
  expect(await signIn(url)).toBe("invalid_credentials");

  expect(findServerPid(dataDir)).toBe(databasePid);
  await dev.stop();
  expect(databasePid).toBeDefined();
  expect(findServerPid(dataDir)).toBeUndefined();
}, 180_000);

test("a reset refuses DATABASE_URL, and a database that `portero start` serves", async () => {
  const { dataDir, reset } = await copyCheckout();
  const external = await reset("", { DATABASE_URL: "mysql://root@127.0.0.1:1/portero" });
  expect(external).toEqual({ code: 1, output: expect.stringContaining("DATABASE_URL is set") });

  const portero = await startPortero({ DATA_DIR: dataDir });
  onTestFinished(async () => void (await portero.stop()));
  expect(await reset("")).toEqual({ code: 1, output: expect.stringContaining("already running") });
});

test("`portero start` logs no SQL, even when NODE_ENV says development", async () => {
  const database = await createTestDatabase();
  onTestFinished(() => database.drop());
  const settings = { DATA_DIR: createTempDir(), DATABASE_URL: database.url };
  const portero = await startPortero({ ...settings, NODE_ENV: "development" });
  onTestFinished(async () => void (await portero.stop()));
  const connection = await connectOnce(database.url);
  await connection.query("ALTER TABLE users RENAME COLUMN is_seed TO was_seed");
  await connection.end();

  expect(await signIn(portero.url)).toBe("internal_error");
  const { stderr } = await portero.stop();
  expect(stderr).toContain('"message":"database error ER_BAD_FIELD_ERROR"');
  expect(stderr).not.toContain("is_seed");
});
