import { z } from "zod";
import { MAX_KEY_NAME_LENGTH, MAX_KEY_REQUESTS_PER_MINUTE } from "./limits";
import { endDateSchema, idSchema, lineSchema } from "./users";

export const KEY_SCOPES = ["read", "users", "scim"] as const;
export type KeyScope = (typeof KEY_SCOPES)[number];

/** A directory's first sync sends a few requests for each person, as fast as it can. */
export const DEFAULT_KEY_REQUESTS_PER_MINUTE: Record<KeyScope, number> = {
  read: 600,
  users: 600,
  scim: 60_000,
};

/** Whether a key reaches what is open to the scope `needed`. What names no scope is open to none. */
export function scopeCovers(scope: KeyScope, needed: KeyScope | undefined): boolean {
  return scope === needed || (scope === "users" && needed === "read");
}

export const newApiKeySchema = z.object({
  name: lineSchema(MAX_KEY_NAME_LENGTH),
  scope: z.enum(KEY_SCOPES),
  expiresAt: endDateSchema.nullish(),
  requestsPerMinute: z.int().min(1).max(MAX_KEY_REQUESTS_PER_MINUTE).optional(),
});
export type NewApiKey = z.infer<typeof newApiKeySchema>;

export const keyIdSchema = z.object({ keyId: idSchema });

export type KeyState = "active" | "expired" | "revoked";
export type KeyEndReason = "revoked" | "restored";
