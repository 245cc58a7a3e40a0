import { type AuditEvent, listOwnEventsSince } from "@/core/audit/list";
import { countFactors, type FactorCounts } from "@/core/factors/factors";
import { listLinks } from "@/core/links/links";
import { findDelayEnd } from "@/core/throttle/account-delays";
import type { Core } from "@/platform/core";
import { getUser, type ListedUser, toListedUser, writeUser } from "./records";

export type UserDetails = ListedUser & {
  factors: FactorCounts;
  passwordChangedAt: Date;
  temporaryPasswordExpiresAt: Date | null;
  invitationExpiresAt: Date | null;
  /** A new email address that waits for its confirmation. */
  pendingEmail: string | null;
  passwordDelayEndsAt: Date | null;
  secondFactorDelayEndsAt: Date | null;
};

export async function describeUser(core: Core, id: string): Promise<UserDetails> {
  const user = await getUser(core, { id });
  const links = await listLinks(core, id);
  const now = core.clock.now();
  return {
    ...toListedUser(user),
    factors: await countFactors(core, id),
    passwordChangedAt: user.passwordChangedAt,
    temporaryPasswordExpiresAt: user.temporaryPasswordExpiresAt,
    invitationExpiresAt: links.find(({ purpose }) => purpose === "invitation")?.expiresAt ?? null,
    pendingEmail:
      links.find(({ newEmail, expiresAt }) => newEmail && expiresAt > now)?.newEmail ?? null,
    passwordDelayEndsAt: await findDelayEnd(core, user, "password"),
    secondFactorDelayEndsAt: await findDelayEnd(core, user, "second_factor"),
  };
}

/** The latest sign-ins on top of the user's session, and copies of it, that they have not yet seen. */
export async function listUnseenDuplicates(core: Core, id: string): Promise<AuditEvent[]> {
  const { duplicatesSeenAt } = await getUser(core, { id });
  const { items } = await listOwnEventsSince(
    core,
    id,
    [
      "session.duplicate_attempt",
      "session.duplicate_refused",
      "session.replaced",
      "session.copied",
    ],
    duplicatesSeenAt ?? new Date(0),
  );
  return items;
}

export function markDuplicatesSeen(core: Core, id: string): Promise<void> {
  return writeUser(core, id, { duplicatesSeenAt: core.clock.now() });
}
