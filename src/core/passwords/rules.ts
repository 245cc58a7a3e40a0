import { randomReadableCode } from "@/platform/crypto";

export { assertAcceptablePassword } from "@/contract/password-rules";

/** At least 79 bits, and as long as the policy asks. */
export function generatePassword(minLength: number): string {
  return randomReadableCode(Math.max(4, Math.ceil((minLength + 1) / 5)));
}
