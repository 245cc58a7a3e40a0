import { and, desc, eq, isNotNull } from "drizzle-orm";
import { listOwnEvents } from "@/core/audit/list";
import { type EventSubject, recordEvent } from "@/core/audit/record";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { listTokens } from "@/core/device-tokens/list";
import { describeUser } from "@/core/users/details";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { identities, passkeys, totpFactors } from "@/platform/db/schema/factors";
import { knownDevices } from "@/platform/db/schema/users";
import { transaction } from "@/platform/db/transaction";

/**
 * What the account holds about its user, for `streamJson`. The queries here name their columns, so
 * that a secret added to a table later stays out.
 */
export async function collectAccountData(core: Core, userId: string): Promise<object> {
  return {
    profile: await describeUser(core, userId),
    factors: await selectFactors(core, userId),
    browserSessions: await selectBrowserSessions(core, userId),
    knownNetworks: await selectKnownNetworks(core, userId),
    devices: walkPages((page) => listTokens(core, { ...page, userId })),
    deviceRequests: walkPages((page) => listAccessLog(core, { ...page, userId })),
    history: walkPages((page) => listOwnEvents(core, userId, page)),
  };
}

async function selectFactors({ db }: Core, userId: string): Promise<object> {
  return {
    authenticatorApps: await db
      .select({ createdAt: totpFactors.confirmedAt })
      .from(totpFactors)
      .where(and(eq(totpFactors.userId, userId), isNotNull(totpFactors.confirmedAt))),
    passkeys: await db
      .select({
        name: passkeys.name,
        createdAt: passkeys.createdAt,
        lastUsedAt: passkeys.lastUsedAt,
      })
      .from(passkeys)
      .where(eq(passkeys.userId, userId)),
    identities: await db
      .select({
        issuer: identities.issuer,
        subject: identities.subject,
        email: identities.email,
        createdAt: identities.createdAt,
        lastUsedAt: identities.lastUsedAt,
      })
      .from(identities)
      .where(eq(identities.userId, userId)),
  };
}

/** The user's browser sessions, including ended ones that the clean-up has not removed. */
function selectBrowserSessions({ db }: Core, userId: string): Promise<object[]> {
  const { id, method, address, userAgent, createdAt, lastActiveAt, endedAt, endReason } =
    browserSessions;
  return db
    .select({ id, method, address, userAgent, createdAt, lastActiveAt, endedAt, endReason })
    .from(browserSessions)
    .where(eq(browserSessions.userId, userId))
    .orderBy(desc(id));
}

function selectKnownNetworks({ db }: Core, userId: string): Promise<object[]> {
  const { network, lastSeenAt } = knownDevices;
  return db
    .select({ network, lastSeenAt })
    .from(knownDevices)
    .where(eq(knownDevices.userId, userId))
    .orderBy(desc(lastSeenAt));
}

/** Call before the first byte leaves, so that a download which is cut off is on record too. */
export function recordDataDownload(
  core: Core,
  user: EventSubject & { id: string },
  client: Client,
): Promise<void> {
  return transaction(core, (tx) =>
    recordEvent(tx, { kind: "user.data_downloaded", actor: { user, client }, subject: user }),
  );
}
