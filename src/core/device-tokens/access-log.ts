import { and, eq, getTableColumns, lt, sql } from "drizzle-orm";
import type { z } from "zod";
import type { accessLogListSchema } from "@/contract/device-tokens";
import type { Page } from "@/contract/paging";
import { isUser } from "@/core/users/records";
import { networkOf, normaliseIp } from "@/platform/client";
import { MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { isInUserScope, type UserScope } from "@/platform/db/conditions";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { newestFirst, timeCursor, toPage, within } from "@/platform/db/paging";
import { accessLog, deviceTokens } from "@/platform/db/schema/device-tokens";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

type Row = typeof accessLog.$inferSelect;
export type AccessEntry = Omit<Row, "id" | "count" | "foldKey" | "address"> & { ip: string };
export type ListedAccess = Omit<Row, "foldKey"> & {
  email: string | null;
  username: string | null;
  deviceId: string | null;
  deviceName: string | null;
};

/**
 * The key under which one minute's like refusals share a row, which keeps the first endpoint. It is
 * null for the outcomes that the rate limit already bounds.
 */
function foldKeyOf({ outcome, ip, tokenId, at }: AccessEntry): string | null {
  if (["allowed", "token_not_allowed", "app_not_allowed"].includes(outcome)) return null;
  const minute = Math.floor(at.getTime() / MINUTE_MS);
  return sha256(`${outcome} ${networkOf(ip)} ${tokenId} ${minute}`);
}

export async function writeAccessLog(tx: Tx, entries: AccessEntry[]): Promise<void> {
  const rows = entries.map((entry) => {
    const { at, tokenId, userId, endpoint, method, ip, outcome } = entry;
    return [at, tokenId, userId, endpoint, method, ip, outcome, foldKeyOf(entry)];
  });
  // Written out, because Drizzle's builder would cost more than all else in a token's request.
  await tx.db.execute(sql`
    insert into ${accessLog} (at, token_id, user_id, endpoint, method, address, outcome, fold_key)
    values ${sql.param(rows)} on duplicate key update count = count + 1`);
}

export async function listAccessLog(
  core: Core,
  request: z.infer<typeof accessLogListSchema> & UserScope,
): Promise<Page<ListedAccess>> {
  const { email, tokenId, outcome, address: ip, cursor, limit } = request;
  const { where, order } = newestFirst(accessLog.at, accessLog.id, cursor);
  const { foldKey, ...columns } = getTableColumns(accessLog);
  const { deviceId, deviceName } = deviceTokens;
  const rows = await core.db
    .select({ ...columns, email: users.email, username: users.username, deviceId, deviceName })
    .from(accessLog)
    .leftJoin(users, eq(users.id, accessLog.userId))
    .leftJoin(deviceTokens, eq(deviceTokens.id, accessLog.tokenId))
    .where(
      and(
        where,
        isInUserScope(accessLog.userId, request),
        email ? isUser({ signInName: email }) : undefined,
        tokenId ? eq(accessLog.tokenId, tokenId) : undefined,
        outcome && eq(accessLog.outcome, outcome),
        ip ? eq(accessLog.address, normaliseIp(ip) ?? ip) : undefined,
        within(accessLog.at, request),
      ),
    )
    .orderBy(...order)
    .limit(limit + 1);
  return toPage(rows, limit, (row) => timeCursor(row.at, row.id));
}

export function removeAccessLogBefore(core: Core, before: Date): Promise<number> {
  return deleteInBatches(core.db, accessLog, lt(accessLog.at, before));
}
