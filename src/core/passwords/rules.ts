import type { ZxcvbnFactory } from "@zxcvbn-ts/core";
import { MAX_PASSWORD_LENGTH } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { randomReadableCode } from "@/platform/crypto";

const MIN_GUESSES = 1e7;
/** Estimating takes longer the longer the text is, and no common password is this long. */
const MAX_ESTIMATED_LENGTH = 40;
const MIN_PERSONAL_WORD_LENGTH = 3;
/** What must be left of a password once the owner's own words are taken out of it. */
const MIN_IMPERSONAL_LENGTH = 12;

let estimator: Promise<ZxcvbnFactory> | undefined;

async function loadEstimator(): Promise<ZxcvbnFactory> {
  const [{ ZxcvbnFactory }, { dictionary, adjacencyGraphs }] = await Promise.all([
    import("@zxcvbn-ts/core"),
    import("@zxcvbn-ts/language-common"),
  ]);
  return new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs, l33tMaxSubstitutions: 16 });
}

function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/[\p{L}\p{N}]+/gu) ?? [];
}

function isPersonal(password: string, owner: { email: string; name: string }): boolean {
  const address = owner.email.replace(/\.[^.]*$/, "");
  const personalWords = wordsOf(`${owner.name} ${address} portero`)
    .filter((word) => word.length >= MIN_PERSONAL_WORD_LENGTH)
    .sort((left, right) => right.length - left.length);
  const whole = wordsOf(password).join("");
  const rest = personalWords.reduce((text, word) => text.replaceAll(word, ""), whole);
  const mostlyPersonal = rest.length < MIN_IMPERSONAL_LENGTH && whole.length - rest.length > 3;
  return mostlyPersonal || password.toLowerCase().includes(owner.email);
}

export async function assertAcceptablePassword(
  password: string,
  owner: { email: string; name: string },
  minLength: number,
): Promise<void> {
  const length = [...password].length;
  if (length < minLength) throw new Refusal("password_too_short", { min: minLength });
  if (length > MAX_PASSWORD_LENGTH) {
    throw new Refusal("password_too_long", { max: MAX_PASSWORD_LENGTH });
  }
  if (isPersonal(password, owner)) throw new Refusal("password_personal");
  if (length > MAX_ESTIMATED_LENGTH) return;
  estimator ??= loadEstimator();
  if ((await estimator).check(password).guesses < MIN_GUESSES) throw new Refusal("password_common");
}

/** At least 79 bits, and as long as the policy asks. */
export function generatePassword(minLength: number): string {
  return randomReadableCode(Math.max(4, Math.ceil((minLength + 1) / 5)));
}
