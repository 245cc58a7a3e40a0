import { sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { isMigrated } from "@/platform/db/migrate";
import { forChecks } from "@/platform/db/priority";
import { assertWritable } from "@/platform/db/writability";
import type { HttpContext } from "@/server/http-context";
import { sendData } from "@/server/respond";

export async function serveHealth(http: HttpContext): Promise<void> {
  sendData(http, { status: "up" });
}

export async function serveReadiness(http: HttpContext): Promise<void> {
  assertWritable(http.core);
  const migrated = await isMigrated(async (text) => {
    const [rows] = await forChecks(http.core).db.execute(sql.raw(text));
    return Array.isArray(rows) ? rows : [];
  });
  if (!migrated) throw new Refusal("database_unavailable");
  sendData(http, { status: "ready" });
}
