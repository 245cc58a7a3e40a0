import { and, eq } from "drizzle-orm";
import { emailSchema } from "@/contract/users";
import type { Core } from "@/platform/core";
import { users } from "@/platform/db/schema/users";

/** What the audit trail keeps of typed text that names no account. */
export type UnknownAccount = { email: string; username: null } | { typedHash: string };

/** Enough to count different accounts in an alert. */
const TYPED_HASH_LENGTH = 8;
const MAX_ADMINS_READ = 200;

const domainOf = (email: string): string => email.slice(email.lastIndexOf("@") + 1);

/**
 * The text may be a password in the wrong field, and `P@ssw0rd.1` is a valid email address too. So
 * it is kept only if it is an email address at an admin's domain, or a subdomain of one.
 */
export async function describeUnknownAccount(core: Core, typed: string): Promise<UnknownAccount> {
  const admins = await core.db
    .select({ email: users.email })
    .from(users)
    .where(and(eq(users.role, "admin"), eq(users.active, true)))
    .limit(MAX_ADMINS_READ);
  const isLocal = admins.some(
    ({ email }) => email && `.${domainOf(typed)}`.endsWith(`.${domainOf(email)}`),
  );
  if (emailSchema.safeParse(typed).success && isLocal) return { email: typed, username: null };
  return { typedHash: core.keys.sign(`unknown account ${typed}`).slice(-TYPED_HASH_LENGTH) };
}
