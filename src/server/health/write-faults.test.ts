import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { checkWrites } from "@/cli/doctor/check-storage";
import { openCore } from "@/platform/core";
import { mailOutbox } from "@/platform/db/schema/system";
import { refreshWritability } from "@/platform/db/writability";
import { probeWrites } from "@/platform/db/write-probe";
import type { Job } from "@/platform/jobs";
import { JOBS } from "@/server/jobs";
import { startServer } from "@/server/server";
import { createFakeClock } from "@/testing/fake-clock";
import { addGuardedApp, createAppBrowser } from "@/testing/guarded-app";
import {
  type SmallDatabaseServer,
  startSmallDatabaseServer,
} from "@/testing/small-database-server";
import { startTestApp, type TestApp } from "@/testing/test-app";
import { createBrowser, refusalOf } from "@/testing/test-browser";

const METRICS_TOKEN = "a-token-for-prometheus";
const clock = createFakeClock();
let database: SmallDatabaseServer;

beforeAll(async () => {
  database = await startSmallDatabaseServer();
});
afterAll(() => database.stop());

async function startNode() {
  const beside = { databaseUrl: database.urlFor("portero"), clock };
  const node = await startTestApp({ beside, env: { METRICS_TOKEN } });
  onTestFinished(node.close);
  return node;
}

function probe(
  { core }: Pick<TestApp, "core">,
  options?: Parameters<typeof refreshWritability>[1],
) {
  clock.advance(5000);
  return refreshWritability(core, options);
}

/** "ready", or the cause that /readyz names. */
async function readiness({ url }: { url: string }) {
  const { data, error } = await (await fetch(`${url}/readyz`)).json();
  return data?.status ?? error.details.cause;
}

/** Runs the statement, and returns a function that undoes it. The end of the test does so too. */
async function impose(statement: string, undo: string) {
  const lift = async () => void (await database.query(undo));
  await database.query(statement);
  onTestFinished(lift);
  return lift;
}

const makeReadOnly = () => impose("SET GLOBAL read_only = 1", "SET GLOBAL read_only = 0");

/** A person with every kind of credential. Returns what each kind of check answers. */
async function prepareChecks(node: TestApp) {
  const browser = await node.signedIn();
  const token = await node.issueToken(browser.user);
  const app = await addGuardedApp(node, { acceptsTokens: true });
  const onApp = createAppBrowser(node, app);
  await onApp.enter(browser);
  const form = new URLSearchParams({ token, client_id: app.id, client_secret: app.secret });
  const { email, password } = await node.addUser();
  return async () => {
    const answers = await Promise.all([
      browser.fetch("/auth/verify"),
      browser.fetch("/api/trpc/auth.me"),
      browser.fetch("/api/trpc/auth.status"),
      onApp.fetch(`/auth/verify?app=${app.id}`),
      node.browser({ token }).fetch("/auth/verify"),
      node.browser().fetch("/oauth/introspect", { method: "POST", body: form }),
      node.browser().post("/token/create", { email, password, device_id: "tablet" }),
      node.browser().fetch("/readyz"),
    ]);
    const cookies = answers.flatMap((answer) => answer.headers.getSetCookie());
    expect(cookies.filter((cookie) => !cookie.startsWith("portero_gen_"))).toEqual([]);
    return answers.map(({ status }) => status);
  };
}

const all = (status: number) => Array(8).fill(status);

/** Has the node meet a full tablespace. Returns a function that makes room. */
async function fillMailOutbox({ core }: TestApp) {
  const mend = await database.fill("mail_outbox");
  const mail = {
    recipient: "a@example.org",
    template: "test",
    status: "sent" as const,
    encryptedBody: "-".repeat(7000),
    createdAt: clock.now(),
    nextAttemptAt: clock.now(),
  };
  await expect(core.db.insert(mailOutbox).values(Array(10).fill(mail))).rejects.toThrow();
  return mend;
}

test.each([
  { fault: "a full tablespace", cause: "storage_full", begin: fillMailOutbox },
  {
    fault: "a private disk with too little free",
    cause: "storage_full",
    options: { minFreeBytes: Number.MAX_SAFE_INTEGER },
    begin: async () => async () => {},
  },
  { fault: "read_only", cause: "read_only", begin: makeReadOnly },
  {
    fault: "writes that hang",
    cause: "writes_stalled",
    options: { timeoutMs: 500 },
    begin: () => impose("FLUSH TABLES WITH READ LOCK", "UNLOCK TABLES"),
  },
])("a node finds $fault, refuses every check, and recovers", async (row) => {
  const node = await startNode();
  const check = await prepareChecks(node);
  await probe(node);
  expect(await check()).toEqual(all(200));

  const mend = await row.begin(node);
  await probe(node, row.options);
  await probe(node, row.options);
  expect(await check()).toEqual(all(503));
  expect(await readiness(node)).toBe(row.cause);
  expect(await (await node.browser({ token: METRICS_TOKEN }).fetch("/metrics")).text()).toContain(
    `portero_database_write_fault{host="localhost",cause="${row.cause}"} 1`,
  );

  await mend();
  await probe(node);
  expect(await check()).toEqual(all(200));
  expect(node.logLines.map((line) => JSON.parse(line))).toMatchObject([
    { msg: "a database server cannot write", cause: row.cause },
    { msg: "a database server can write again" },
  ]);
});

test("after a logout that could not be recorded, the cookie does not pass", async () => {
  const node = await startNode();
  const browser = await node.signedIn();
  const mend = await makeReadOnly();
  expect(await refusalOf(browser.api.auth.logout.mutate())).toMatchObject({ httpStatus: 503 });
  expect((await browser.fetch("/auth/verify")).status).toBe(503);

  await mend();
  await probe(node);
  await browser.api.auth.logout.mutate();
  expect((await browser.fetch("/auth/verify")).status).toBe(401);
});

test("a full disk that one node meets closes every node, until there is room", async () => {
  const [first, second] = [await startNode(), await startNode()];
  const mend = await fillMailOutbox(first);
  expect(await readiness(second)).toBe("ready");
  expect(await readiness(first)).toBe("storage_full");
  for (const node of [first, second, first]) {
    await probe(node);
    expect(await readiness(node)).toBe("storage_full");
  }
  expect(await checkWrites(first.core.config, [first.databaseUrl])).toMatchObject([
    { status: "failed", text: expect.stringContaining("full disk or table") },
  ]);

  await mend();
  for (const node of [second, first]) {
    await probe(node);
    expect(await readiness(node)).toBe("ready");
  }
  expect(await checkWrites(first.core.config, [first.databaseUrl])).toMatchObject([
    { status: "ok" },
  ]);
});

test("an account that has lost the right to insert counts as read-only", async () => {
  const node = await startNode();
  await impose(
    "REVOKE INSERT ON portero.* FROM portero@localhost",
    "GRANT INSERT ON portero.* TO portero@localhost",
  );
  await probe(node);
  expect(await readiness(node)).toBe("read_only");
});

async function serveFrom(node: TestApp, databaseUrls: string[], jobs: Job[] = []) {
  const core = await openCore({ config: node.core.config, databaseUrls, clock });
  onTestFinished(core.close);
  return {
    core,
    async listen() {
      const server = await startServer(core, { jobs });
      onTestFinished(server.close);
      return { url: `http://127.0.0.1:${server.port}` };
    },
  };
}

test("a node probes before it listens", async () => {
  const node = await serveFrom(await startNode(), [database.urlFor("portero")], JOBS);
  await makeReadOnly();
  expect(await readiness(await node.listen())).toBe("read_only");
});

test("of two servers, a read-only one is left out, also when the other is gone", async () => {
  const node = await startNode();
  const { cookies } = await node.signedIn();
  const leaving = await node.signedIn();
  // Two accounts stand for two servers, since `read_only` holds back only one of them.
  await database.query("CREATE USER writer@localhost");
  await database.query("GRANT ALL ON *.* TO writer@localhost");
  const writerUrl = database.urlFor("portero", "db2").replace("portero@", "writer@");
  const both = await serveFrom(node, [database.urlFor("portero", "db1"), writerUrl]);
  const { url } = await both.listen();
  const browserWith = (jar: typeof cookies) =>
    createBrowser(url, node.core.config.appUrl, { cookies: jar });
  await makeReadOnly();

  await browserWith(leaving.cookies).api.auth.logout.mutate();
  expect((await browserWith(leaving.cookies).fetch("/auth/verify")).status).toBe(401);
  await probe(both);
  expect(both.core.pool.hosts.map(({ writeFault }) => writeFault)).toEqual([
    "read_only",
    undefined,
  ]);
  expect((await browserWith(cookies).fetch("/auth/verify")).status).toBe(200);

  await database.query("DROP USER writer@localhost");
  await database.query("KILL USER writer");
  await vi.waitUntil(
    async () =>
      (await database.query("SELECT 1 FROM information_schema.processlist WHERE user = 'writer'"))
        .length === 0,
    50_000,
  );
  expect((await browserWith(cookies).fetch("/auth/verify")).status).toBe(503);
});

test("an account that may not create tables still recovers from a full disk", async () => {
  const node = await startNode();
  await impose(
    "REVOKE CREATE, DROP ON portero.* FROM portero@localhost",
    "GRANT CREATE, DROP ON portero.* TO portero@localhost",
  );
  const mend = await fillMailOutbox(node);
  expect(await readiness(node)).toBe("storage_full");
  await mend();
  await probe(node);
  expect(await readiness(node)).toBe("ready");
});

test("a probe for space rolls nothing back, and leaves nothing behind", async () => {
  const observe = async () => [
    await database.query("SHOW TABLES"),
    await database.query("SHOW GLOBAL STATUS LIKE 'Handler_rollback'"),
    await database.query("SELECT name FROM locks WHERE name = 'storage full'"),
  ];
  const before = await observe();
  await probeWrites(database.urlFor("portero"), { wasFull: true });
  expect(await observe()).toEqual(before);
});
