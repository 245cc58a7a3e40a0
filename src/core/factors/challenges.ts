import { lt } from "drizzle-orm";
import { addMs, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { spentChallenges } from "@/platform/db/schema/factors";
import type { Tx } from "@/platform/db/transaction";

// A challenge is signed instead of stored, so any node can check it and handing one out writes
// nothing. Only one that was answered rightly gets a row, which is what makes it work once.

const CHALLENGE_LIFETIME_MS = 10 * MINUTE_MS;
/** How long a spent challenge outlasts its expiry, for nodes whose clocks are behind. */
const KEEP_AFTER_EXPIRY_MS = HOUR_MS;

export type Binding = {
  purpose: "sign_in" | "second_factor" | "reauthentication" | "enrolment";
  /** Names the one browser, pending sign-in or session that may answer. */
  holder: string;
};

function signedText({ purpose, holder }: Binding, expiry: string, nonce: string): string {
  return JSON.stringify(["challenge", purpose, holder, expiry, nonce]);
}

export function issueChallenge(core: Core, binding: Binding): string {
  const expiry = String(addMs(core.clock.now(), CHALLENGE_LIFETIME_MS).getTime());
  const nonce = randomSecret(18);
  return `${expiry}_${nonce}_${core.keys.sign(signedText(binding, expiry, nonce))}`;
}

/** When the challenge expires, or nothing if it has expired or was not issued for `binding`. */
function findExpiry(core: Core, challenge: string, binding: Binding): Date | undefined {
  // A challenge is `EXPIRY_NONCE_SIGNATURE`, such as `1767225600000_<24 characters>_1.9f3c…`.
  const [, expiry = "", nonce = "", signature = ""] = /^(\d+)_(.{24})_(.+)$/.exec(challenge) ?? [];
  if (!core.keys.verify(signedText(binding, expiry, nonce), signature)) return undefined;
  const expiresAt = new Date(Number(expiry));
  return expiresAt > core.clock.now() ? expiresAt : undefined;
}

/**
 * Uses a challenge up, and is true for the first caller only. Call it once the answer is verified.
 */
export async function spendChallenge(
  tx: Tx,
  challenge: string,
  binding: Binding,
): Promise<boolean> {
  const expiresAt = findExpiry(tx, challenge, binding);
  if (!expiresAt) return false;
  const [{ affectedRows }] = await tx.db
    .insert(spentChallenges)
    .ignore()
    .values({ challengeHash: sha256(challenge), expiresAt });
  return affectedRows > 0;
}

export function removeSpentChallenges(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -KEEP_AFTER_EXPIRY_MS);
  return deleteInBatches(core.db, spentChallenges, lt(spentChallenges.expiresAt, cutoff));
}
