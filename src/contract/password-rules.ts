import type { ZxcvbnFactory } from "@zxcvbn-ts/core";
import { MAX_PASSWORD_LENGTH } from "./limits";
import { Refusal } from "./reasons";

const MIN_GUESSES = 1e7;
const GOOD_GUESSES = 1e10;
const STRONG_GUESSES = 1e14;
/** The most that zxcvbn gets at once. It blocks, and 256 characters can take 20 times as long. */
const MAX_ESTIMATED_LENGTH = 40;
/** Three or more characters, and at least one copy of them: `abcabc`, or `aaaaaa`. */
const REPEATED_TEXT = /(.{3,})\1+/gsu;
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

/** Composes letters and their accents (NFC), as NIST SP 800-63B advises: keyboards send either form. */
export function normalisePassword(password: string): string {
  return password.normalize("NFC");
}

/** Drops repeats from a long password until zxcvbn can take it whole, or none is left. */
function shortenRepeats(password: string): string {
  const characters = [...password];
  if (characters.length <= MAX_ESTIMATED_LENGTH) return password;
  // The whole may be one repeated text whose last copy is cut short, as in `abcabcab`.
  const period = characters.findIndex(
    (_, at) =>
      at > 0 && at <= characters.length / 2 && password.startsWith(characters.slice(at).join("")),
  );
  const shorter =
    period > 0 ? characters.slice(0, period).join("") : password.replace(REPEATED_TEXT, "$1");
  return shorter === password ? password : shortenRepeats(shorter);
}

/**
 * How many guesses the password would take. What is still long without its repeats counts as its
 * hardest piece, and the search stops at a piece that reaches `enough`.
 */
async function estimateGuesses(password: string, enough: number): Promise<number> {
  estimator ??= loadEstimator();
  const zxcvbn = await estimator;
  const characters = [...shortenRepeats(password)];
  const repeats = [...password].length / characters.length;
  let guesses = 0;
  for (let at = 0; at < characters.length && guesses < enough; at += MAX_ESTIMATED_LENGTH) {
    // Lets other work run between pieces.
    if (at > 0) await new Promise((resolve) => setTimeout(resolve));
    const piece = characters.slice(at, at + MAX_ESTIMATED_LENGTH).join("");
    guesses = Math.max(guesses, zxcvbn.check(piece).guesses * repeats);
  }
  return guesses;
}

function wordsOf(text: string): string[] {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** Whose password it is. It may not be made of their names. */
export type PasswordOwner = Partial<
  Record<"email" | "username" | "name" | "givenName" | "familyName", string | null>
>;

function isPersonal(password: string, owner: PasswordOwner): boolean {
  const { email, username, name, givenName, familyName } = owner;
  const emailWithoutTld = email?.replace(/\.[^.]*$/, "");
  const names = [name, givenName, familyName, username, emailWithoutTld, "portero"];
  const personalWords = wordsOf(names.join(" "))
    .filter((word) => word.length >= MIN_PERSONAL_WORD_LENGTH)
    .sort((left, right) => right.length - left.length);
  const whole = wordsOf(password).join("");
  const rest = personalWords.reduce((text, word) => text.replaceAll(word, ""), whole);
  const mostlyPersonal = rest.length < MIN_IMPERSONAL_LENGTH && whole.length - rest.length > 3;
  return mostlyPersonal || (!!email && password.toLowerCase().includes(email));
}

export async function assertAcceptablePassword(
  typed: string,
  owner: PasswordOwner,
  minLength: number,
): Promise<void> {
  const password = normalisePassword(typed);
  const length = [...password].length;
  if (length < minLength) throw new Refusal("password_too_short", { min: minLength });
  if (length > MAX_PASSWORD_LENGTH) {
    throw new Refusal("password_too_long", { max: MAX_PASSWORD_LENGTH });
  }
  if (isPersonal(password, owner)) throw new Refusal("password_personal");
  if ((await estimateGuesses(password, MIN_GUESSES)) < MIN_GUESSES)
    throw new Refusal("password_common");
}

export type PasswordRating = { strength: "weak" | "fair" | "good" | "strong"; refusal?: Refusal };

/** Rates a password for the form's meter. Whatever these rules refuse is weak. */
export async function ratePassword(
  password: string,
  owner: PasswordOwner,
  minLength: number,
): Promise<PasswordRating> {
  try {
    await assertAcceptablePassword(password, owner, minLength);
  } catch (refusal) {
    if (refusal instanceof Refusal) return { strength: "weak", refusal };
    throw refusal;
  }
  const guesses = await estimateGuesses(normalisePassword(password), STRONG_GUESSES);
  if (guesses < GOOD_GUESSES) return { strength: "fair" };
  return { strength: guesses < STRONG_GUESSES ? "good" : "strong" };
}
