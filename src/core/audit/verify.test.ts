import { sql } from "drizzle-orm";
import { beforeEach, expect, test } from "vitest";
import { DAY_MS } from "@/platform/clock";
import { auditChain } from "@/platform/db/schema/audit";
import { takeLock, transaction } from "@/platform/db/transaction";
import { useTestApp } from "@/testing/test-app";
import { removeEventsBefore, sealEvents } from "./chain";
import { listEvents } from "./list";
import { recordEvents } from "./record";
import { verifyAuditChain } from "./verify";

const app = useTestApp();
const run = (text: string) => app.core.db.execute(sql.raw(text));

function record(count: number) {
  const actor = { client: { ip: "192.0.2.1", userAgent: 'Ünï "\\ 🔑' } };
  const event = (index: number) => ({
    kind: "session.logout" as const,
    actor,
    details: { index, text: "é\u2028" },
  });
  return transaction(app.core, (tx) =>
    recordEvents(
      tx,
      Array.from({ length: count }, (_, index) => event(index)),
    ),
  );
}

beforeEach(async () => {
  await run("delete from audit_events");
  await run("delete from audit_chain");
  await record(5);
  await sealEvents(app.core);
});

test("racing writers and sealers make one unbroken chain", async () => {
  await Promise.all(Array.from({ length: 6 }, () => record(200).then(() => sealEvents(app.core))));
  expect(await verifyAuditChain(app.core)).toMatchObject({
    intact: true,
    events: 1205,
    head: { sequence: 1205 },
  });
});

test.each([
  ["update audit_events set address = '192.0.2.2' where sequence = 3", "edited", 3],
  ["update audit_events set details = 'not json' where sequence = 2", "edited", 2],
  ["update audit_events set at = at - interval 1 second where sequence >= 4", "edited", 4],
  ["update audit_events set chain_hash = mac where sequence = 5", "edited", 5],
  ["delete from audit_events where sequence = 1", "missing", 1],
  ["delete from audit_events where sequence = 3", "missing", 3],
  ["delete from audit_events where sequence >= 4", "missing", 4],
])("%s is found", async (statement, problem, sequence) => {
  await run(statement);
  expect(await verifyAuditChain(app.core)).toMatchObject({ intact: false, problem, sequence });
});

test.each([
  "update audit_chain set head_sequence = 3",
  "update audit_chain set start_sequence = 2",
  "delete from audit_chain",
])("%s is found", async (statement) => {
  await run(statement);
  expect(await verifyAuditChain(app.core)).toEqual({ intact: false, problem: "ends_edited" });
});

test("an edit made before sealing is found", async () => {
  await record(1);
  await run("update audit_events set kind = 'user.deleted' where sequence is null");
  expect(await verifyAuditChain(app.core)).toMatchObject({ problem: "edited", sequence: 6 });
});

test("a kept head shows a rollback to an earlier valid state", async () => {
  const [earlier] = await app.core.db.select().from(auditChain);
  await record(2);
  const { head } = await verifyAuditChain(app.core);
  expect(await verifyAuditChain(app.core, head)).toMatchObject({ intact: true });
  await run("delete from audit_events where sequence > 5");
  await app.core.db.update(auditChain).set(earlier);
  expect(await verifyAuditChain(app.core, head)).toMatchObject({
    problem: "kept_head_differs",
    sequence: 7,
  });
});

test("the chain verifies after old events are removed, and the clean-up never hides an edit", async () => {
  app.clock.advance(DAY_MS);
  await record(3);
  await sealEvents(app.core);
  expect(await removeEventsBefore(app.core, app.clock.now())).toBe(5);
  expect(await verifyAuditChain(app.core)).toMatchObject({ intact: true, events: 3 });

  await run("update audit_events set at = '2001-01-01' where sequence = 6");
  expect(await removeEventsBefore(app.core, app.clock.now())).toBe(0);
  expect(await verifyAuditChain(app.core)).toMatchObject({ problem: "edited", sequence: 6 });
});

test("a sign-in does not wait for the chain's lock", async () => {
  const user = await app.addUser();
  const browser = await transaction(app.core, async (tx) => {
    await takeLock(tx, "audit chain");
    return app.signIn(user);
  });
  expect(await browser.api.auth.me.query()).not.toBeNull();
});

test("the list pages without a gap through events of one moment, and filters", async () => {
  const first = await listEvents(app.core, {
    everyone: true,
    address: "::ffff:192.0.2.1",
    kind: "session.logout",
    limit: 3,
  });
  await record(2);
  const second = await listEvents(app.core, { everyone: true, limit: 3, cursor: first.nextCursor });
  expect([...first.items, ...second.items].map(({ sequence }) => sequence)).toEqual([
    5, 4, 3, 2, 1,
  ]);
  expect(second.nextCursor).toBeNull();
  const later = new Date(app.clock.now().getTime() + 1).toISOString();
  for (const filter of [
    { from: later },
    { address: "192.0.2.9" },
    { kind: "user.deleted" as const },
  ]) {
    expect((await listEvents(app.core, { everyone: true, ...filter, limit: 3 })).items).toEqual([]);
  }
});
