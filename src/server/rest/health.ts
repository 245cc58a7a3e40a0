import { sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { isMigrated } from "@/platform/db/migrate";
import { assertWritable } from "@/platform/db/writability";
import { sendData } from "@/server/respond";
import type { Visit } from "@/server/visit";

export async function health(visit: Visit): Promise<void> {
  sendData(visit, { status: "up" });
}

export async function readiness(visit: Visit): Promise<void> {
  assertWritable(visit.core);
  const migrated = await isMigrated(async (text) => {
    const [rows] = await visit.core.db.execute(sql.raw(text));
    return Array.isArray(rows) ? rows : [];
  });
  if (!migrated) throw new Refusal("database_unavailable");
  sendData(visit, { status: "ready" });
}
