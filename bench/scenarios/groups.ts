import { groupsTransaction } from "@/core/groups/records";
import { refreshUserCopies } from "@/core/groups/user-copies";
import { selectRows } from "@/platform/db/connect";
import { idSql, insertSeries, type Person } from "@/testing/population";
import { type Bench, type Server, type Site, USERS } from "../lib/bench";
import { byCookie } from "../lib/load";
import { figure, type Row } from "../lib/report";
import { browserOf } from "../lib/site";
import { CREDENTIALS, describeSpeed, takeTurns, toContender } from "../lib/turns";

const GROUPS = 1000;
const GROUPS_PER_USER = 10;
/** The machine's speed drifts by more than the difference sought, so the turns are many and short. */
const TURNS = { rounds: 81, seconds: 0.5 };

const groupIdSql = (n: string) => idSql(`concat('group-', ${n})`);

/** Every group overrides two keys, and every user is in ten groups. */
async function addGroups({ core, sql }: Site): Promise<void> {
  if ((await selectRows(sql, "SELECT 1 FROM users WHERE `groups` IS NOT NULL LIMIT 1")).length > 0)
    return;
  await sql.query("DELETE FROM user_groups");
  await insertSeries(sql, "user_groups", GROUPS, {
    id: groupIdSql("seq - 1"),
    name: "concat('Year 7 class ', seq)",
    name_key: "concat('year 7 class ', seq)",
    policy: "json_object('idleTimeoutSeconds', 30000000 + seq, 'maxDeviceTokens', 1 + seq % 5)",
    created_at: "utc_timestamp(3)",
  });
  const user = `1 + (seq - 1) div ${GROUPS_PER_USER}`;
  await insertSeries(sql, "group_members", USERS * GROUPS_PER_USER, {
    user_id: idSql(user),
    group_id: groupIdSql(`((${user}) * 7 + (seq % ${GROUPS_PER_USER}) * 97) % ${GROUPS}`),
  });
  await sql.query("ANALYZE TABLE user_groups, group_members");
  const userIds = (await selectRows<{ id: string }>(sql, "SELECT id FROM users")).map(
    ({ id }) => id,
  );
  await groupsTransaction(core, (tx) => refreshUserCopies(tx, userIds));
}

async function startNode(site: Site): Promise<{ server: Server; people: Person[] }> {
  return { server: await site.start({ pages: false }), people: await site.people(CREDENTIALS) };
}

async function assertGroupCount(server: Server, person: Person, expected: number): Promise<void> {
  const { headers } = await browserOf(server, person).fetch("/auth/verify");
  const count = headers.get("Remote-Groups")?.split(",").filter(Boolean).length;
  if (count !== expected) throw new Error(`Remote-Groups has ${count} names, not ${expected}.`);
}

export async function run(bench: Bench): Promise<Row[]> {
  const groupedSite = await bench.site(USERS, "groups");
  await addGroups(groupedSite);
  const withGroups = await startNode(groupedSite);
  const without = await startNode(await bench.site());
  await assertGroupCount(withGroups.server, withGroups.people[0]!, GROUPS_PER_USER);
  await assertGroupCount(without.server, without.people[0]!, 0);

  const rows: Row[] = [];
  for (const [name, path] of [
    ["`/auth/verify`", "/auth/verify"],
    ["`auth.me`", "/api/trpc/auth.me"],
  ] as const) {
    const [grouped, plain] = await takeTurns(
      bench,
      [
        toContender(withGroups.server, byCookie(path, withGroups.people)),
        toContender(without.server, byCookie(path, without.people)),
      ],
      TURNS,
    );
    const share = (100 * grouped.rate) / plain.rate;
    rows.push({
      measure: `${name} with ${figure(GROUPS)} groups, ten for each user`,
      result: `${figure(share)}% of ${figure(plain.rate)}/s (${figure(plain.cpuUs)} µs): ${describeSpeed(grouped)}`,
      target: "90% of the rate without groups",
      met: share >= 90,
    });
  }
  return rows;
}
