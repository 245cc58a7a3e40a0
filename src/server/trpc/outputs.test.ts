import { Readable } from "node:stream";
import { getTableColumns, getTableName, sql } from "drizzle-orm";
import { mysqlTable, varchar } from "drizzle-orm/mysql-core";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { DEFAULT_POLICY } from "@/contract/policy";
import { listOwnEvents } from "@/core/audit/list";
import { writePolicy } from "@/core/policy/policy";
import { auditEvents } from "@/platform/db/schema/audit";
import { users } from "@/platform/db/schema/users";
import { streamOf } from "@/server/outputs";
import { useTestApp } from "@/testing/test-app";
import { PROCEDURES } from "./handler";

const app = useTestApp();

/** Whether any part of the schema lets through keys that it does not name, `wholeValue` aside. */
function isOpen(schema: z.ZodType): boolean {
  let found = false;
  z.toJSONSchema(schema, {
    unrepresentable: "any",
    override({ zodSchema: { _zod } }) {
      found ||=
        ["any", "unknown", "record"].includes(_zod.def.type) ||
        ("catchall" in _zod.def && !!_zod.def.catchall);
    },
  });
  return found;
}

test("every procedure has an output schema that names its fields", () => {
  expect(PROCEDURES.size).toBeGreaterThan(100);
  const lacking = [...PROCEDURES]
    .filter(([, { _def }]) => !(_def.output instanceof z.ZodType) || isOpen(_def.output))
    .map(([path]) => path);
  expect(lacking).toEqual([]);
  expect(isOpen(z.object({ items: z.array(z.looseObject({})) }))).toBe(true);
});

test("a column added to a table reaches neither the API nor the download", async () => {
  const { api, fetch, user } = await app.signedIn({ role: "admin" });
  await app.core.db.execute(
    sql`alter table ${auditEvents} add note varchar(20) default 'private note'`,
  );
  const { note } = mysqlTable(getTableName(auditEvents), { note: varchar("note", { length: 20 }) });
  const columns = Object.assign(getTableColumns(auditEvents), { note });
  onTestFinished(async () => {
    delete columns.note;
    await app.core.db.execute(sql`alter table ${auditEvents} drop note`);
  });
  const read = await listOwnEvents(app.core, user.id, { limit: 1 });
  expect(read.items).toMatchObject([{ note: "private note" }]);

  for (const answer of [
    JSON.stringify(await api.account.history.query()),
    JSON.stringify(await api.admin.audit.list.query()),
    await (await fetch("/api/account/export")).text(),
  ]) {
    expect(answer).toContain("sign_in.succeeded");
    expect(answer).not.toContain("private note");
  }
});

test("stored values that today's input rules would refuse are still sent", async () => {
  const { api, user } = await app.signedIn({ role: "admin" });
  await app.core.db.update(users).set({ name: "" }).where(sql`${users.id} = ${user.id}`);
  await writePolicy(app.core, { ...DEFAULT_POLICY, minPasswordLength: 4 });
  expect(await api.account.update.mutate({ locale: "es" })).toMatchObject({ name: "" });
  expect(await api.admin.policy.get.query()).toMatchObject({ minPasswordLength: 4 });
});

test("a stream's items lose the keys that their schema does not name", async () => {
  async function* rows() {
    yield { id: 1, secret: "a", owner: { name: "Ana", secret: "b" } };
  }
  const schema = streamOf(z.object({ id: z.number(), owner: z.object({ name: z.string() }) }));
  expect(await Readable.from(schema.parse(rows())).toArray()).toEqual([
    { id: 1, owner: { name: "Ana" } },
  ]);
});
