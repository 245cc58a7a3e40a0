import { and, desc, eq, getTableColumns, gt, isNull } from "drizzle-orm";
import type { z } from "zod";
import type { tokenListSchema } from "@/contract/device-tokens";
import type { Page } from "@/contract/paging";
import { isUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { isInUserScope, type UserScope } from "@/platform/db/conditions";
import { belowId, toPage } from "@/platform/db/paging";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { users } from "@/platform/db/schema/users";
import type { TokenRow } from "./lifecycle";

export type ListedToken = Omit<TokenRow, "secretHash" | "minuteCount" | "previousMinuteCount"> & {
  /** Both are null once the user is deleted. */
  email: string | null;
  username: string | null;
};

/** Newest first. A token is live exactly when its `revokeReason` is null. */
export async function listTokens(
  core: Core,
  request: z.infer<typeof tokenListSchema> & UserScope,
): Promise<Page<ListedToken>> {
  const { email, liveOnly, cursor, limit } = request;
  const now = core.clock.now();
  const { secretHash, minuteCount, previousMinuteCount, ...shown } = getTableColumns(deviceTokens);
  const rows = await core.db
    .select({ ...shown, email: users.email, username: users.username })
    .from(deviceTokens)
    .leftJoin(users, eq(users.id, shown.userId))
    .where(
      and(
        isInUserScope(shown.userId, request),
        email ? isUser({ signInName: email }) : undefined,
        liveOnly ? and(isNull(shown.revokedAt), gt(shown.expiresAt, now)) : undefined,
        belowId(shown.id, cursor),
      ),
    )
    .orderBy(desc(shown.id))
    .limit(limit + 1);
  const tokens = rows.map(
    (row): ListedToken =>
      !row.revokedAt && row.expiresAt <= now
        ? { ...row, revokedAt: row.expiresAt, revokeReason: "expired" }
        : row,
  );
  return toPage(tokens, limit, ({ id }) => String(id));
}
