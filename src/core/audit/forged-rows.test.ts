import { sql } from "drizzle-orm";
import { beforeEach, describe, expect, test } from "vitest";
import { DAY_MS } from "@/platform/clock";
import { auditChain, auditEvents } from "@/platform/db/schema/audit";
import { transaction } from "@/platform/db/transaction";
import { useTestApp } from "@/testing/test-app";
import { removeEventsBefore, sealEvents } from "./chain";
import { recordEvents } from "./record";
import { verifyAuditChain } from "./verify";

const app = useTestApp();
const run = (text: string) => app.core.db.execute(sql.raw(text));
const verify = () => verifyAuditChain(app.core);
const readRows = () => app.core.db.select().from(auditEvents).orderBy(auditEvents.id);

/** Identical events, all in one millisecond. */
function recordTwins(count: number) {
  const events = Array(count).fill({ kind: "session.logout", actor: {} });
  return transaction(app.core, (tx) => recordEvents(tx, events));
}

/** The same, as release 0.1.0 signed them. */
async function recordOldTwins(count: number) {
  const [at, kind] = [app.clock.now(), "session.logout"];
  const text = JSON.stringify(["audit event", at.getTime(), kind, ...Array(6).fill(null), {}]);
  const row = { at, kind, details: {}, mac: app.core.keys.sign(text) };
  await app.core.db.insert(auditEvents).values(Array(count).fill(row));
}

async function insertCopy({ id, ...row }, changes = {}) {
  const copy = { ...row, sequence: null, chainHash: null, ...changes };
  return (await app.core.db.insert(auditEvents).values(copy).$returningId())[0].id;
}

/** Two events that the clean-up has removed, then three in the chain, numbered 3 to 5. */
async function buildChain(record) {
  await record(2);
  await sealEvents(app.core);
  const [removed] = await readRows();
  app.clock.advance(2 * DAY_MS);
  await record(3);
  expect(await removeEventsBefore(app.core, app.clock.now())).toBe(2);
  expect(await verify()).toMatchObject({ intact: true, events: 3 });
  app.clock.advance(1);
  return { removed, kept: (await readRows())[0] };
}

/** Later events are sealed, the forged row is still reported, and removing it mends the log. */
async function expectReported(problem: string, eventId: number) {
  expect(await verify()).toEqual({ intact: false, problem, eventId });
  await recordTwins(2);
  await sealEvents(app.core);
  expect((await readRows()).slice(-2).map(({ sequence }) => sequence)).toEqual([6, 7]);
  expect(await verify()).toEqual({ intact: false, problem, eventId });
  await run(`delete from audit_events where id = ${eventId}`);
  expect(await verify()).toMatchObject({ intact: true, events: 5 });
}

beforeEach(async () => {
  await run("delete from audit_events");
  await run("delete from audit_chain");
});

describe.each([
  ["this release", recordTwins],
  ["release 0.1.0", recordOldTwins],
])("among events of %s", (_, record) => {
  test.each([0, -1, 2, 6, 7, 9_000_000])("a row with sequence %i is found", async (sequence) => {
    const { kept } = await buildChain(record);
    const madeUp = { sequence, kind: "user.deleted", mac: "1.made-up" };
    await expectReported("outside_chain", await insertCopy(kept, madeUp));
  });

  test("a removed event that is put back whole is found", async () => {
    const { removed } = await buildChain(record);
    await app.core.db.insert(auditEvents).values(removed);
    await expectReported("outside_chain", removed.id);
  });

  test("a copy with a chain hash and no sequence is found", async () => {
    const { kept } = await buildChain(record);
    await expectReported("outside_chain", await insertCopy(kept, { chainHash: kept.chainHash }));
  });

  test.each(["kept", "removed"])("a copy of a %s event is never sealed", async (which) => {
    const chain = await buildChain(record);
    await expectReported("copied", await insertCopy(chain[which]));
  });

  test("a copy is found when the clean-up has removed every event", async () => {
    const { kept } = await buildChain(record);
    expect(await removeEventsBefore(app.core, app.clock.now())).toBe(3);
    const eventId = await insertCopy(kept);
    expect(await verify()).toEqual({ intact: false, problem: "copied", eventId });
  });

  test("a copy that was sealed while its original was hidden is found", async () => {
    await record(1);
    await recordTwins(1);
    await sealEvents(app.core);
    const [original] = await readRows();
    await run(`delete from audit_events where id = ${original.id}`);
    const eventId = await insertCopy(original);
    await sealEvents(app.core);
    await app.core.db.insert(auditEvents).values(original);
    expect(await verify()).toEqual({ intact: false, problem: "copied", eventId });
  });
});

test("a copy of an event that is still waiting is not sealed with it", async () => {
  await recordTwins(1);
  const eventId = await insertCopy((await readRows())[0]);
  expect(await verify()).toEqual({ intact: false, problem: "copied", eventId });
  expect((await readRows()).map(({ sequence }) => sequence)).toEqual([1, null]);
});

test.each([{ nonce: "another" }, { nonce: null }, { mac: "1.made-up" }, { at: sql`'0000-00-00'` }])(
  "a copy that is changed to look new is found, and sealing goes on (%#)",
  async (changes) => {
    const { kept } = await buildChain(recordTwins);
    await transaction(app.core, async ({ db }) => {
      const { id, ...row } = { ...kept, sequence: null, chainHash: null, ...changes };
      await db.insert(auditEvents).ignore().values(row);
    });
    await recordTwins(1);
    expect(await verify()).toMatchObject({ intact: false });
    expect((await readRows()).at(-1).sequence).not.toBeNull();
  },
);

test("more copies than one batch holds do not keep later events out of the chain", async () => {
  const { kept } = await buildChain(recordTwins);
  const { id, ...copy } = { ...kept, sequence: null, chainHash: null };
  await app.core.db.insert(auditEvents).values(Array(1100).fill(copy));
  await recordTwins(1);
  await sealEvents(app.core);
  expect((await readRows()).flatMap(({ sequence }) => sequence ?? [])).toEqual([3, 4, 5, 6]);
});

test("a copy of an event that the clean-up of release 0.1.0 removed is found", async () => {
  const { removed } = await buildChain(recordOldTwins);
  const [{ startSequence, startHash, headSequence, headHash }] = await app.core.db
    .select()
    .from(auditChain);
  const text = JSON.stringify(["audit ends", startSequence, startHash, headSequence, headHash]);
  await app.core.db.update(auditChain).set({ removedThrough: null, mac: app.core.keys.sign(text) });
  await expectReported("copied", await insertCopy(removed));
});

test("the time of the last removed event cannot be taken out of the chain's ends", async () => {
  await buildChain(recordTwins);
  await run("update audit_chain set removed_through = null");
  expect(await verify()).toEqual({ intact: false, problem: "ends_edited" });
});

test("ends that were put back to an earlier state are not sealed over", async () => {
  await buildChain(recordTwins);
  const [earlier] = await app.core.db.select().from(auditChain);
  await recordTwins(1);
  await sealEvents(app.core);
  await app.core.db.update(auditChain).set(earlier);
  await recordTwins(1);
  await expect(sealEvents(app.core)).rejects.toThrow("ends do not verify");
  expect(await verify()).toEqual({ intact: false, problem: "ends_edited" });
});
