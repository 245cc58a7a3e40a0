import { and, eq, isNull } from "drizzle-orm";
import type { OidcSettings } from "@/contract/oidc";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import type { Tx } from "@/platform/db/transaction";

/** The settings as an audit event holds them: JSON, or null when OpenID Connect is off. */
export function describeOidcSettings(settings: OidcSettings | null): string | null {
  return settings && JSON.stringify(settings);
}

/**
 * Withdraws an app's tokens when OpenID Connect is switched off, so that switching it on revives
 * none, and when the kind of client changes, so that none works without the secret it needed.
 */
export async function revokeOutdatedOidcTokens(
  tx: Tx,
  appId: string,
  before: OidcSettings | null,
  after: OidcSettings | null,
): Promise<void> {
  if (!before || before.publicClient === after?.publicClient) return;
  await tx.db
    .update(oidcAuthorizations)
    .set({ revokedAt: tx.clock.now() })
    .where(and(eq(oidcAuthorizations.appId, appId), isNull(oidcAuthorizations.revokedAt)));
}
