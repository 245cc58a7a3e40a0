import { and, eq } from "drizzle-orm";
import { removeBlankCharacters } from "@/contract/text";
import { randomReadableCode, sha256 } from "@/platform/crypto";
import { recoveryCodes } from "@/platform/db/schema/factors";
import type { Tx } from "@/platform/db/transaction";

const CODE_COUNT = 10;
/** Groups of four characters in a code. Six make 118 bits, enough for a plain hash to protect. */
const CODE_GROUPS = 6;

/** Undoes the ways in which people give a code: blanks, dashes, capitals and full-width digits. */
export function normaliseCode(code: string): string {
  return removeBlankCharacters(code.normalize("NFKC"))
    .replace(/\p{Pd}/gu, "")
    .toLowerCase();
}

export async function replaceRecoveryCodes(tx: Tx, userId: string): Promise<string[]> {
  const codes = Array.from({ length: CODE_COUNT }, () => randomReadableCode(CODE_GROUPS));
  await tx.db.delete(recoveryCodes).where(eq(recoveryCodes.userId, userId));
  await tx.db
    .insert(recoveryCodes)
    .values(codes.map((code) => ({ userId, codeHash: sha256(normaliseCode(code)) })));
  return codes;
}

export async function spendRecoveryCode(tx: Tx, userId: string, code: string): Promise<boolean> {
  const [{ affectedRows }] = await tx.db
    .delete(recoveryCodes)
    .where(and(eq(recoveryCodes.userId, userId), eq(recoveryCodes.codeHash, sha256(code))));
  return affectedRows > 0;
}
