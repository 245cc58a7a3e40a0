import { index, int, mysqlTable } from "drizzle-orm/mysql-core";
import { apps } from "./apps";
import { counter, exact, instant, jsonText, longText, sha256Hex, uuid } from "./columns";

/** One sign-in of a browser session to an app by OpenID Connect. */
export const oidcAuthorizations = mysqlTable(
  "oidc_authorizations",
  {
    /** The `sid` claim. Each sign-in has its own, because an app may keep a session for each. */
    sid: uuid().primaryKey(),
    appId: uuid()
      .notNull()
      .references(() => apps.id, { onDelete: "cascade" }),
    // No foreign keys: the app must still be told once the session or the user is deleted.
    sessionId: counter().notNull(),
    userId: uuid().notNull(),
    createdAt: instant().notNull(),
    /** When the app traded the code for tokens. Until then it does not know the `sid`. */
    redeemedAt: instant(),
    /** When its tokens were withdrawn. The app's own session may go on. */
    revokedAt: instant(),
    /** When the end of the user's access to the app was recorded. Its tokens are refused too. */
    endedAt: instant(),
  },
  (table) => [
    index("oidc_authorizations_session").on(table.sessionId, table.appId),
    index("oidc_authorizations_user").on(table.userId),
    index("oidc_authorizations_ended").on(table.endedAt, table.sessionId),
  ],
);

export type OidcTokenKind = "code" | "access_token" | "refresh_token";

/** The codes and tokens of authorizations. */
export const oidcTokens = mysqlTable(
  "oidc_tokens",
  {
    tokenHash: sha256Hex().primaryKey(),
    kind: exact(16).$type<OidcTokenKind>().notNull(),
    sid: uuid()
      .notNull()
      .references(() => oidcAuthorizations.sid, { onDelete: "cascade" }),
    scope: exact(200).notNull(),
    /** What else `oidc-provider` keeps of it, such as the PKCE challenge. Never the token. */
    details: jsonText<Record<string, unknown>>().notNull(),
    createdAt: instant().notNull(),
    expiresAt: instant().notNull(),
    /** When a code or refresh token was used. The row stays, so that a second use is noticed. */
    usedAt: instant(),
  },
  (table) => [index("oidc_tokens_expiry").on(table.expiresAt)],
);

/** The keys that sign ID tokens and logout tokens. The newest whose time has come signs. */
export const oidcSigningKeys = mysqlTable("oidc_signing_keys", {
  /** Counts from 1, so that two nodes which add a key at once conflict. */
  generation: int().primaryKey(),
  kid: exact(64).notNull(),
  /** The private key as a JWK. The public one is derived, so a row added by hand is of no use. */
  encryptedKey: longText().notNull(),
  createdAt: instant().notNull(),
  signsFrom: instant().notNull(),
});
