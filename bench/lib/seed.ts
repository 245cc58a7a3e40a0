import type { Connection } from "mysql2/promise";
import { selectRows } from "@/platform/db/connect";
import { chooseSql, emailSql, idSql, insertSeries } from "@/testing/population";
import { FIREFOX_ON_WINDOWS, SAFARI_ON_IPHONE } from "@/testing/test-browser";

/** The step between picked users. It is coprime to powers of ten, so no user is picked twice. */
const STRIDE = 618_041;
const HISTORY_SECONDS = 300 * 24 * 3600;

/** Each kind with its share of the events, in hundredths, and its details. */
const KINDS: Array<[kind: string, share: number, details: object]> = [
  ["sign_in.succeeded", 56, { method: "password", newDevice: false }],
  ["session.logout", 18, {}],
  ["sign_in.failed", 12, { method: "password", reason: "wrong_password" }],
  ["session.replaced", 4, { otherAddress: "192.0.2.7", otherUserAgent: SAFARI_ON_IPHONE }],
  ["token.created", 3, { tokenId: 1, device: "Phone", newDevice: true, replaced: 0 }],
  ["password.changed", 3, { method: "password" }],
  ["user.created", 2, { role: "user" }],
  ["password.reset", 1, { mailed: true }],
  ["user.disabled", 1, {}],
];
const BY_ADMIN = ["user.created", "password.reset", "user.disabled"];

/** `count` numbers scattered over 1 to `size`. Those of different `start`s do not overlap. */
export function spread(size: number, start: number, count: number): number[] {
  return Array.from({ length: count }, (_, at) => 1 + (((start + at + 1) * STRIDE) % size));
}

/** Turns off two checks, so that MariaDB fills an empty table's indexes by sorting. */
export const BULK_MODE = "SET unique_checks = 0, foreign_key_checks = 0";

/** Runs `fill` once for each database. */
export async function fillInBulk(sql: Connection, what: string, fill: () => Promise<void>) {
  if ((await selectRows(sql, "SHOW TABLES LIKE 'bench_filled'")).length > 0) return;
  const startedAt = performance.now();
  await sql.query(BULK_MODE);
  await fill();
  await sql.query("SET unique_checks = 1, foreign_key_checks = 1");
  for (const [table] of (await sql.query({ sql: "SHOW TABLES", rowsAsArray: true }))[0] as [][]) {
    await sql.query("ANALYZE TABLE ??", [table]);
  }
  await sql.query("CREATE TABLE bench_filled (id int PRIMARY KEY)");
  console.error(`  seeded ${what} in ${Math.round((performance.now() - startedAt) / 1000)} s`);
}

/** Inserts 300 days of audit events. They come before the chain's start, so need no true MACs. */
export async function insertEvents(sql: Connection, count: number): Promise<void> {
  const shares = KINDS.flatMap((kind) => Array.from({ length: kind[1] }, () => kind));
  const ofKind = (pick: (kind: (typeof KINDS)[number]) => string) =>
    `elt(1 + seq * 37 % 100, ${shares.map(pick)})`;
  // Squared, so that some users have hundreds of events and many have none.
  const subject = `(1 + floor(pow(seq * ${STRIDE} % ${count} / ${count}e0, 2) * ${count}))`;
  const actor = `if(${ofKind(([kind]) => String(BY_ADMIN.includes(kind)))}, 1, ${subject})`;
  await insertSeries(sql, "audit_events", count, {
    id: "seq",
    at: `utc_timestamp(3) - interval (${count} - seq) * ${HISTORY_SECONDS} div ${count} second`,
    kind: ofKind(([kind]) => sql.escape(kind)),
    actor_id: idSql(actor),
    actor_email: emailSql(actor),
    subject_id: idSql(subject),
    subject_email: emailSql(subject),
    address: `inet_ntoa(inet_aton('198.18.0.0') + ${actor} * 7 % 131072)`,
    user_agent: chooseSql("seq", "b", [FIREFOX_ON_WINDOWS, SAFARI_ON_IPHONE]),
    details: ofKind(([, , details]) => sql.escape(JSON.stringify(details))),
    mac: "concat('1.', sha2(seq, 256))",
    sequence: "-cast(seq AS signed)",
    chain_hash: "concat('1.', sha2(seq + 1, 256))",
  });
}
