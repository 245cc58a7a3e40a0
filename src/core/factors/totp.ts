import { and, eq, isNotNull, isNull, type SQL } from "drizzle-orm";
import { Secret, TOTP } from "otpauth";
import { DEFAULT_ORGANISATION } from "@/contract/organisation";
import { Refusal } from "@/contract/reasons";
import { type SignInNames, signInNameOf } from "@/contract/sign-in-names";
import { readOrganisation } from "@/core/organisation/read";
import { totpFactors } from "@/platform/db/schema/factors";
import type { Tx } from "@/platform/db/transaction";

const STEP_SECONDS = 30;
const SEED_BYTES = 20;
const contextOf = (userId: string): string => `totp seed of ${userId}`;
const confirmedOf = (userId: string): SQL | undefined =>
  and(eq(totpFactors.userId, userId), isNotNull(totpFactors.confirmedAt));

/** The time step that `code` belongs to. One step either way allows for a phone's clock. */
export function findTotpStep(seedBase32: string, code: string, now: Date): number | undefined {
  if (!/^\d{6}$/.test(code)) return undefined;
  const totp = new TOTP({ secret: Secret.fromBase32(seedBase32), period: STEP_SECONDS });
  const timestamp = now.getTime();
  const drift = totp.validate({ token: code, timestamp, window: 1 });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}

/** Authenticators end the issuer at its first colon, even an encoded one, so `A: B` becomes `A B`. */
function toIssuer(name: string): string {
  return name.replace(/[:\s]+/g, " ").trim() || DEFAULT_ORGANISATION.name;
}

/** Stores a new, unconfirmed seed. This and the functions below need the user's lock. */
export async function beginTotp(
  tx: Tx,
  user: SignInNames & { id: string },
  enrolledBy: string,
): Promise<{ secret: string; uri: string }> {
  const own = eq(totpFactors.userId, user.id);
  await tx.db.delete(totpFactors).where(and(own, isNull(totpFactors.confirmedAt)));
  if ((await tx.db.$count(totpFactors, own)) > 0) throw new Refusal("second_factor_exists");

  const secret = new Secret({ size: SEED_BYTES });
  const encryptedSeed = tx.keys.encrypt(secret.base32, contextOf(user.id));
  await tx.db.insert(totpFactors).values({ userId: user.id, encryptedSeed, enrolledBy });
  const totp = new TOTP({
    issuer: toIssuer((await readOrganisation(tx)).name),
    label: signInNameOf(user),
    secret,
    period: STEP_SECONDS,
  });
  return { secret: secret.base32, uri: totp.toString() };
}

async function verifyAndSpendCode(
  tx: Tx,
  factor: typeof totpFactors.$inferSelect,
  code: string,
): Promise<boolean> {
  const now = tx.clock.now();
  const seed = tx.keys.decrypt(factor.encryptedSeed, contextOf(factor.userId));
  const step = findTotpStep(seed, code, now);
  if (step === undefined || step <= factor.lastUsedStep) return false;
  await tx.db
    .update(totpFactors)
    .set({ lastUsedStep: step, confirmedAt: factor.confirmedAt ?? now })
    .where(eq(totpFactors.userId, factor.userId));
  return true;
}

export async function confirmTotp(
  tx: Tx,
  userId: string,
  enrolledBy: string,
  code: string,
): Promise<boolean> {
  const [factor] = await tx.db.select().from(totpFactors).where(eq(totpFactors.userId, userId));
  if (factor?.confirmedAt) throw new Refusal("second_factor_exists");
  if (factor?.enrolledBy !== enrolledBy) throw new Refusal("step_out_of_order");
  return verifyAndSpendCode(tx, factor, code);
}

export async function spendTotpCode(tx: Tx, userId: string, code: string): Promise<boolean> {
  const [factor] = await tx.db.select().from(totpFactors).where(confirmedOf(userId));
  return factor !== undefined && verifyAndSpendCode(tx, factor, code);
}

export async function deleteTotp(tx: Tx, userId: string): Promise<boolean> {
  const [{ affectedRows }] = await tx.db.delete(totpFactors).where(confirmedOf(userId));
  return affectedRows > 0;
}
