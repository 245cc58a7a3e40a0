import { setTimeout as sleep } from "node:timers/promises";
import { expect, vi } from "vitest";
import { PASSWORD, type Person } from "@/testing/population";
import { type Env, runPortero } from "@/testing/portero-process";
import type { DatabaseServer } from "./database-server";
import {
  byCookie,
  byToken,
  type Node,
  type Population,
  statusOf,
  verify,
  visitor,
} from "./deployment";
import type { Scope } from "./scope";

const NEW_PASSWORD = "seven herons over the estuary";
const NO_ANSWER = 0;

export type Ledger = {
  loggedOut: Person[];
  changedPassword: Person[];
  /** Requests for each token. One that failed may have been logged all the same. */
  tokens: Array<{ person: Person; sent: number; accepted: number }>;
  /** Requests that got a 503, or no answer. */
  unserved: number;
  /** Answers that are wrong even during a fault. */
  wrong: string[];
  longestWaitMs: number;
};

/** Steady use of every node, with a record of what each has acknowledged. */
export function startWorkload(scope: Scope, nodes: Node[], population: Population) {
  const tokens = population
    .take(4 * nodes.length)
    .map((person) => ({ person, sent: 0, accepted: 0 }));
  const ledger: Ledger = {
    loggedOut: [],
    changedPassword: [],
    tokens,
    unserved: 0,
    wrong: [],
    longestWaitMs: 0,
  };
  const successes = new Map<string, number>();
  const workers: Array<Promise<void>> = [];
  let stopped = false;

  function repeat(name: string, pauseMs: number, step: (ask: Ask) => Promise<unknown>): void {
    successes.set(name, 0);
    const ask: Ask = async (request, expected = 200) => {
      const sentAt = performance.now();
      const status = await request.catch(() => NO_ANSWER);
      ledger.longestWaitMs = Math.max(ledger.longestWaitMs, performance.now() - sentAt);
      if (status === expected) successes.set(name, successes.get(name)! + 1);
      else if (status === 503 || status === NO_ANSWER) ledger.unserved++;
      else ledger.wrong.push(`${name}: ${status}`);
      // Waits after a failure, or an outage would use up all the test's people.
      if (status !== expected) await sleep(500);
      return status === expected;
    };
    async function work(): Promise<void> {
      while (!stopped) await step(ask).then(() => sleep(pauseMs));
    }
    workers.push(work().catch((error) => void ledger.wrong.push(`${name}: ${error}`)));
  }

  for (const [index, node] of nodes.entries()) {
    const call = (person: Person, path: string, input?: object) =>
      statusOf(byCookie(node, person).post(`/api/trpc/${path}`, input));
    const bystander = population.takeOne();
    repeat(`live cookie ${index}`, 5, (ask) => ask(verify(byCookie(node, bystander))));
    repeat(`ended cookie ${index}`, 5, async (ask) => {
      const person = ledger.loggedOut.at(-1);
      if (person) await ask(verify(byCookie(node, person)), 401);
    });
    repeat(`logout ${index}`, 50 * nodes.length, async (ask) => {
      const person = population.takeOne();
      if (await ask(call(person, "auth.logout"))) ledger.loggedOut.push(person);
    });
    repeat(`password change ${index}`, 100, async (ask) => {
      const person = population.takeOne();
      const input = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
      if (await ask(call(person, "account.changePassword", input)))
        ledger.changedPassword.push(person);
    });
    for (const token of tokens.slice(4 * index, 4 * index + 4)) {
      repeat(`token ${token.person.number}`, 0, async (ask) => {
        token.sent++;
        if (await ask(verify(byToken(node, token.person)))) token.accepted++;
      });
    }
  }

  async function stop(): Promise<Ledger> {
    stopped = true;
    await Promise.all(workers);
    return ledger;
  }
  scope.defer(() => {
    stopped = true;
  });

  return {
    stop,
    /** Resolves once every kind of request has succeeded a few more times, on every node. */
    async served(): Promise<void> {
      const before = new Map(successes);
      const lagging = () => [...successes].filter(([name, count]) => count < before.get(name)! + 3);
      await vi.waitUntil(() => ledger.wrong.length > 0 || lagging().length === 0, 120_000);
      expect(ledger.wrong).toEqual([]);
    },
  };
}

type Ask = (request: Promise<number>, expected?: number) => Promise<boolean>;

/** Checks that all that was acknowledged is in force and logged, and the audit chain is intact. */
export async function expectNothingLost(
  ledger: Ledger,
  node: Node,
  database: Pick<DatabaseServer, "query">,
  settings: Env,
): Promise<void> {
  expect(ledger.wrong).toEqual([]);
  for (const person of ledger.loggedOut) expect(await verify(byCookie(node, person))).toBe(401);
  for (const person of ledger.changedPassword) {
    expect(await verify(byToken(node, person))).toBe(401);
    const request = { email: person.email, password: NEW_PASSWORD, device_id: "afterwards" };
    expect(await statusOf(visitor(node).post("/token/create", request))).toBe(200);
  }

  const events = await database.query<{ event: string }>(
    "SELECT concat(kind, ' ', subject_id) event FROM portero.audit_events",
  );
  expect(events.map(({ event }) => event)).toEqual(
    expect.arrayContaining([
      ...ledger.loggedOut.map(({ id }) => `session.logout ${id}`),
      ...ledger.changedPassword.map(({ id }) => `password.changed ${id}`),
    ]),
  );
  for (const { person, sent, accepted } of ledger.tokens) {
    const [token] = await database.query<{ counted: number; logged: number }>(
      `SELECT request_count counted, (SELECT count(*) FROM portero.access_log WHERE token_id = t.id) logged
       FROM portero.device_tokens t WHERE id = ${person.number}`,
    );
    expect(token!.logged).toBeGreaterThanOrEqual(accepted);
    expect(token!.logged).toBeLessThanOrEqual(sent);
    expect(token!.counted).toBe(token!.logged);
  }
  expect(await runPortero(["audit", "verify"], settings)).toMatchObject({ code: 0 });
}

export function describeLedger(ledger: Ledger): string {
  const uses = ledger.tokens.reduce((total, { accepted }) => total + accepted, 0);
  return `Acknowledged ${ledger.loggedOut.length} logouts, ${ledger.changedPassword.length} password changes and ${uses} token uses. ${ledger.unserved} requests were not served, and the longest wait was ${Math.round(ledger.longestWaitMs)} ms.`;
}
