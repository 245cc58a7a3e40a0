import type { ZxcvbnFactory } from "@zxcvbn-ts/core";
import { MAX_PASSWORD_LENGTH } from "./limits";
import { Refusal } from "./reasons";

const MIN_GUESSES = 1e7;
const GOOD_GUESSES = 1e10;
const STRONG_GUESSES = 1e14;
/**
 * The longest password whose strength is estimated. That is slow for long text, and no common
 * password is this long.
 */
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

async function estimateGuesses(password: string): Promise<number> {
  estimator ??= loadEstimator();
  return (await estimator).check(password).guesses;
}

function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/[\p{L}\p{N}]+/gu) ?? [];
}

function isPersonal(password: string, owner: { email: string; name: string }): boolean {
  const emailWithoutTld = owner.email.replace(/\.[^.]*$/, "");
  const personalWords = wordsOf(`${owner.name} ${emailWithoutTld} portero`)
    .filter((word) => word.length >= MIN_PERSONAL_WORD_LENGTH)
    .sort((left, right) => right.length - left.length);
  const whole = wordsOf(password).join("");
  const rest = personalWords.reduce((text, word) => text.replaceAll(word, ""), whole);
  const mostlyPersonal = rest.length < MIN_IMPERSONAL_LENGTH && whole.length - rest.length > 3;
  return mostlyPersonal || (!!owner.email && password.toLowerCase().includes(owner.email));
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
  if ((await estimateGuesses(password)) < MIN_GUESSES) throw new Refusal("password_common");
}

export type PasswordRating = { strength: "weak" | "fair" | "good" | "strong"; refusal?: Refusal };

/** Rates a password for the form's meter. One that breaks a rule is always weak. */
export async function ratePassword(
  password: string,
  owner: { email: string; name: string },
  minLength: number,
): Promise<PasswordRating> {
  try {
    await assertAcceptablePassword(password, owner, minLength);
  } catch (refusal) {
    if (refusal instanceof Refusal) return { strength: "weak", refusal };
    throw refusal;
  }
  const guesses = await estimateGuesses(password.slice(0, MAX_ESTIMATED_LENGTH));
  if (guesses < GOOD_GUESSES) return { strength: "fair" };
  return { strength: guesses < STRONG_GUESSES ? "good" : "strong" };
}
