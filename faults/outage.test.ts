import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { connectOnce } from "@/platform/db/connect";
import { PASSWORD, type Person } from "@/testing/population";
import { createDatabaseServer, type DatabaseServer } from "./lib/database-server";
import {
  addPopulation,
  byCookie,
  byToken,
  type Node,
  type Population,
  settingsFor,
  startNode,
  statusOf,
  verify,
  visitor,
} from "./lib/deployment";
import { suiteScope, testScope } from "./lib/scope";

const scope = suiteScope();
let database: DatabaseServer;
let population: Population;

beforeAll(async () => {
  database = await createDatabaseServer(scope);
  await database.start();
  population = await addPopulation(scope, database, 20);
});

function start(databases = [database]) {
  const ofTest = testScope();
  return startNode(ofTest, settingsFor(ofTest, databases));
}

function freeze(): Promise<void> {
  onTestFinished(database.thaw);
  return database.freeze();
}

/** Every way of asking to be let in, all at once. */
function askEveryWay(node: Node, person: Person): Promise<Response[]> {
  const login = { email: person.email, password: PASSWORD };
  return Promise.all([
    byCookie(node, person).fetch("/auth/verify"),
    byToken(node, person).fetch("/auth/verify"),
    byCookie(node, person).fetch("/api/trpc/auth.me"),
    byCookie(node, person).fetch("/api/trpc/auth.status"),
    visitor(node).post("/api/trpc/auth.login", login),
    visitor(node).post("/token/create", { ...login, device_id: "tablet" }),
    visitor(node).fetch("/readyz"),
  ]);
}

async function expectUnavailable(node: Node, person: Person): Promise<void> {
  const tookMs: number[] = [];
  for (let round = 0; round < 2; round++) {
    const askedAt = performance.now();
    for (const response of await askEveryWay(node, person)) {
      expect(response.status, response.url).toBe(503);
      expect(response.headers.get("retry-after")).toBe("2");
      expect(response.headers.getSetCookie()).toEqual([]);
      expect(await response.text()).toContain("database_unavailable");
    }
    tookMs.push(Math.round(performance.now() - askedAt));
  }
  console.log(`The first 503s took ${tookMs[0]} ms, and the next ${tookMs[1]} ms.`);
  expect(await statusOf(visitor(node).fetch("/healthz"))).toBe(200);
}

describe("while the database is away", () => {
  const restart = () => database.start();
  test.each([
    { fault: "stopped", begin: () => database.stop("SIGTERM"), end: restart, urls: 1 },
    { fault: "killed", begin: () => database.stop("SIGKILL"), end: restart, urls: 1 },
    { fault: "frozen", begin: freeze, end: () => database.thaw(), urls: 1 },
    { fault: "frozen at all of three URLs", begin: freeze, end: () => database.thaw(), urls: 3 },
  ])("$fault: nobody gets in or is signed out, and no restart is needed", async (outage) => {
    const node = await start(Array(outage.urls).fill(database));
    const person = population.takeOne();
    expect(await verify(byCookie(node, person))).toBe(200);
    const stream = await byCookie(node, person).fetch("/api/trpc/auth.watch");

    await outage.begin();
    await expectUnavailable(node, person);
    await outage.end();

    await vi.waitUntil(async () => (await verify(byCookie(node, person))) === 200, 60_000);
    for (const response of await askEveryWay(node, person)) expect(response.status).toBe(200);
    // The stream has stayed open all along, and this is the first that it tells.
    await byCookie(node, person).api.auth.logout.mutate();
    expect((await stream.text()).match(/"reason":"\w+"/g)).toEqual(['"reason":"logout"']);
    expect(node.output.stderr).toContain("a database server is unavailable");
    expect(node.output.stderr).toContain("a database server answers again");
  });
});

/** Holds up this person's next token check, inside its transaction, until `release`. */
async function holdUpCheck(node: Node, person: Person) {
  const holder = await connectOnce(database.url);
  onTestFinished(() => holder.destroy());
  await holder.query("BEGIN");
  await holder.query("SELECT id FROM device_tokens WHERE id = ? FOR UPDATE", [person.number]);
  const status = verify(byToken(node, person));
  const findWaiting = async (forMs: number) => {
    const [thread] = await database.query<{ id: number }>(
      `SELECT id FROM information_schema.processlist
       WHERE info LIKE '%device_tokens%for update' AND time_ms > ${forMs}`,
    );
    return thread?.id;
  };
  const waitingThread = (forMs = 0) => vi.waitUntil(() => findWaiting(forMs), 60_000);
  return { status, waitingThread, release: () => holder.query("ROLLBACK") };
}

test("a statement that is only slow is left to finish", async () => {
  const check = await holdUpCheck(await start(), population.takeOne());
  await check.waitingThread(4000);
  await check.release();
  expect(await check.status).toBe(200);
});

test("a transaction that loses its connection runs again, and counts once", async () => {
  const person = population.takeOne();
  const check = await holdUpCheck(await start(), person);
  await database.query(`KILL CONNECTION ${await check.waitingThread()}`);
  await check.release();
  expect(await check.status).toBe(200);
  const logged = `SELECT id FROM portero.access_log WHERE token_id = ${person.number}`;
  expect(await database.query(logged)).toHaveLength(1);
});

describe("SIGTERM", () => {
  test("finishes the requests in flight, closes the streams and takes no more", async () => {
    const node = await start();
    const person = population.takeOne();
    const stream = await byCookie(node, person).fetch("/api/trpc/auth.watch");
    const check = await holdUpCheck(node, person);
    await check.waitingThread();
    // This one has sent its headers, and sends its body only after the signal.
    const headers = { "content-type": "application/json", expect: "100-continue" };
    const upload = request(`${node.url}/token/create`, { method: "POST", headers });
    await once(upload, "continue");

    const finished = node.stop("SIGTERM");
    // The error sends the tab to another node. It is not told that its session has ended.
    expect((await stream.text()).match(/"reason":"\w+"/g)).toEqual(['"reason":"server_busy"']);
    await expect(
      once(request(`${node.url}/healthz`, { agent: false }).end(), "response"),
    ).rejects.toThrow();

    await check.release();
    expect(await check.status).toBe(200);
    upload.end(JSON.stringify({ email: person.email, password: PASSWORD, device_id: "late" }));
    const [answer] = await once(upload, "response");
    expect(JSON.parse(await text(answer))).toMatchObject({ success: true });
    expect(await finished).toMatchObject({ code: 0 });
  });

  test("ends the process although the database is frozen", async () => {
    const node = await start();
    const person = population.takeOne();
    await askEveryWay(node, person);
    await freeze();
    const askedAt = performance.now();
    expect(await node.stop("SIGTERM")).toMatchObject({ code: 0 });
    console.log(`It took ${Math.round(performance.now() - askedAt)} ms.`);
  });
});
