import { setTimeout as sleep } from "node:timers/promises";
import { decodeJwt } from "jose";
import { deleteApp } from "@/core/apps/registry";
import { selectRows } from "@/platform/db/connect";
import { type LogoutApp, logoutTokenOf, openLogoutApp } from "@/testing/logouts";
import type { Person } from "@/testing/population";
import { type Bench, type Site, USERS } from "../lib/bench";
import { figure, median, percentile, type Row } from "../lib/report";
import { browserOf } from "../lib/site";

/** The pause between ends. It is prime, so that it never lines up with the polling. */
const PAUSE_MS = 53;
const GIVE_UP_MS = 30_000;

/** Signs every seeded session in to the app, as the jobs leave it once they have checked it. */
async function enterAll({ sql }: Site, app: LogoutApp): Promise<void> {
  await sql.query(
    `INSERT INTO oidc_authorizations (sid, app_id, session_id, user_id, created_at, redeemed_at)
     SELECT uuid(), ?, id, user_id, created_at, created_at FROM browser_sessions WHERE ended_at IS NULL`,
    [app.id],
  );
  await sql.query(
    "UPDATE browser_sessions SET logout_check_at = utc_timestamp(3) + interval 1 day WHERE ended_at IS NULL",
  );
}

/** The next scenario, or the next run on a kept database, must find the sessions as they were. */
async function removeApps({ sql, core }: Site, apps: LogoutApp[]): Promise<void> {
  await sql.query("UPDATE browser_sessions SET logout_check_at = NULL, min_idle_seconds = 0");
  await sql.query(
    "UPDATE users SET ends_at = NULL, is_end_recorded = false WHERE ends_at IS NOT NULL",
  );
  for (const app of apps) await app.stop().then(() => deleteApp(core, {}, app.id));
  await sql.query("DELETE FROM http_deliveries");
}

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const count = bench.quick ? 100 : 300;
  const [revoked, expiring, atOnce] = [
    await site.people(count),
    await site.people(count),
    await site.people(1000),
  ];
  const [app, silent] = [await openLogoutApp(site.core), await openLogoutApp(site.core)];
  bench.afterScenario(() => removeApps(site, [app, silent]));
  silent.hang();
  await enterAll(site, app);
  for (const person of [...revoked, ...expiring]) await silent.enter(person);

  const arrivedAt = new Map<unknown, number>();
  app.answer = (response, call) => {
    arrivedAt.set(decodeJwt(logoutTokenOf(call)).sid, Date.now());
    response.end();
  };
  const { users } = browserOf(await site.start({ pages: false }), await site.admin()).api.admin;

  /** Ends each batch's access, and returns how long after `end`'s time each logout arrived. */
  async function measure(batches: Person[][], end: (userIds: string[]) => Promise<number>) {
    const endedAt = new Map<string, number>();
    for (const batch of batches) {
      const at = await end(batch.map(({ id }) => id));
      for (const { id } of batch) endedAt.set(id, at);
      await sleep(PAUSE_MS);
    }
    const rows = await selectRows<{ sid: string; userId: string }>(
      site.sql,
      "SELECT sid, user_id userId FROM oidc_authorizations WHERE app_id = ? AND user_id IN (?)",
      [app.id, [...endedAt.keys()]],
    );
    const giveUpAt = Date.now() + GIVE_UP_MS;
    while (Date.now() < giveUpAt && rows.some(({ sid }) => !arrivedAt.has(sid))) await sleep(100);
    return rows.map(({ sid, userId }) => (arrivedAt.get(sid) ?? Infinity) - endedAt.get(userId)!);
  }

  async function revoke(userIds: string[]): Promise<number> {
    const askedAt = Date.now();
    await users.endAllSessions.mutate({ of: { userIds } });
    return askedAt;
  }

  async function setEndDate(userIds: string[]): Promise<number> {
    const endsAt = new Date(Date.now() + 2000);
    await users.setEndDate.mutate({ userIds, endsAt: endsAt.toISOString() });
    return endsAt.getTime();
  }

  function toRow(what: string, delaysMs: number[]): Row {
    const p99Ms = percentile(delaysMs, 0.99);
    return {
      measure: `${what} until the app hears, ${figure(USERS)} signed in to it`,
      result: `p99 ${figure(p99Ms)} ms, median ${figure(median(delaysMs))} ms`,
      target: "p99 under 1 s",
      met: p99Ms < 1000 && delaysMs.every(Number.isFinite),
    };
  }

  const oneByOne = (people: Person[]) => people.map((person) => [person]);
  return [
    toRow("Revoked", await measure(oneByOne(revoked), revoke)),
    toRow("End date", await measure(oneByOne(expiring), setEndDate)),
    {
      measure: "1,000 revoked at once until the app has heard of all",
      result: `${figure(Math.max(...(await measure([atOnce], revoke))))} ms`,
    },
  ];
}
