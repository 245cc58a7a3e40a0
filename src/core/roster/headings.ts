import type { RosterField } from "@/contract/roster";
import { HEADING_WORDS, type WordTag } from "./heading-words";
import { foldWord } from "./table";
import { splitWords } from "./word-lists";

/** What a heading says that its column holds: a field, or something that the file must settle. */
export type HeadingKind =
  | RosterField
  /** A user name, which may be an email address. */
  | "login"
  /** "User ID": an email address, or a key that nobody signs in with. */
  | "user_id"
  /** "Name": the full name, or the half that no other column has. */
  | "bare_name"
  /** "Student": a name, unless it holds numbers or another column has the name. */
  | "person"
  /** Plain passwords or hashes. */
  | "password"
  /** Words such as "Withdrawn", or a part of a postal address. */
  | "status"
  | "maybe_name"
  | "maybe_state"
  | "secondary_email"
  | "postal"
  | "id"
  | "unrelated";

/** `kind` is absent for an unknown heading. `about` is absent when it does not say whose it is. */
export type HeadingMeaning = { kind?: HeadingKind; about?: "pupil" | "teacher" | "relative" };

type Tags = Set<WordTag | "unknown">;

const MAX_HEADING_LENGTH = 100;
const MIN_COMPOUND_LENGTH = 6;
const MAX_COMPOUND_LENGTH = 32;
const MIN_PART_LENGTH = 3;

const WHOSE: WordTag[] = ["pupil", "person", "teacher", "relative"];
const NAME_NOUNS: WordTag[] = ["name", "givenName", "surname", "paternal", "maternal"];
const NAME_ADJECTIVES: WordTag[] = ["full", "first", "middle", "second", "last", "family"];
const NOT_A_PERSON: WordTag[] = [
  "unrelated",
  "workplace",
  "postal",
  "id",
  "date",
  "address",
  "group",
  "groups",
  "year",
  "expiry",
];
const NOT_A_FIELD = new Set<HeadingKind | undefined>([
  undefined,
  "person",
  "groups",
  "year",
  "end_date",
  "maybe_name",
  "maybe_state",
  "secondary_email",
  "postal",
  "id",
  "unrelated",
]);

/**
 * The tags of a known word, or of a run of them such as "studentemail" or "nombreyapellidos".
 * Two short words in a row are not accepted, because chance would find those in any text.
 */
function tagCompound(word: string, followsShortWord = false): WordTag[] | undefined {
  for (let end = word.length; end > 0; end--) {
    const tag = HEADING_WORDS.get(word.slice(0, end));
    const isShort = end < MIN_PART_LENGTH;
    if (!tag || (isShort && followsShortWord)) continue;
    const others = end === word.length ? [] : tagCompound(word.slice(end), isShort);
    if (others) return [tag, ...others];
  }
  return undefined;
}

function tagWord(word: string): (WordTag | "unknown")[] {
  const mayBeCompound = word.length >= MIN_COMPOUND_LENGTH && word.length <= MAX_COMPOUND_LENGTH;
  return (mayBeCompound && tagCompound(word)) || [HEADING_WORDS.get(word) ?? "unknown"];
}

function tagHeading(heading: string): Tags {
  const whole = HEADING_WORDS.get(foldWord(heading));
  // "enabledUser" is two words. "No" negates in "No activo", and is a number in "Student no".
  const text = heading.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").replace(/^no (?=\p{L})/iu, "not ");
  const words = splitWords(text.replace(/\(\p{L}+ ?\/ ?\p{L}+\)/u, dropYesOrNo));
  const tags: Tags = new Set(whole ? [whole] : words.flatMap(tagWord));
  tags.delete("filler");
  return tags;
}

/** "(Yes/No)" says how to fill the column in. "(Padre/Madre)" says whose it is. */
function dropYesOrNo(choice: string): string {
  return /\/ ?(?:no|non|n[aã]o|nein|n|false)\)$/i.test(choice) ? "" : choice;
}

function hasAny(tags: Tags, ...wanted: WordTag[]): boolean {
  return wanted.some((tag) => tags.has(tag));
}

/** Whether the heading has no other words, apart from those that say whose column it is. */
function hasOnly(tags: Tags, ...allowed: WordTag[]): boolean {
  return [...tags].every((tag) => tag !== "unknown" && [...allowed, ...WHOSE].includes(tag));
}

function classifyEmail(tags: Tags): HeadingKind | undefined {
  if (hasAny(tags, "secondary", "second", "alias")) return "secondary_email";
  if (hasOnly(tags, "email", "address", "workplace", "user", "login", "id", "first", "family")) {
    return "email";
  }
  return tags.has("unknown") ? undefined : "unrelated";
}

function classifyState(tags: Tags): HeadingKind {
  const isPlain = hasOnly(
    tags,
    "status",
    "active",
    "disabled",
    "not",
    "membership",
    "user",
    "login",
  );
  const isEither = tags.has("active") && tags.has("disabled");
  if (isPlain && (isEither || !hasAny(tags, "active", "disabled"))) return "status";
  if (isPlain) return tags.has("active") === tags.has("not") ? "disabled" : "active";
  if (hasAny(tags, "disabled", "leaving", "end")) return "maybe_state";
  return hasAny(tags, ...NOT_A_PERSON, "last", "email", "password") ? "unrelated" : "maybe_state";
}

function classifyName(tags: Tags): HeadingKind {
  if (hasAny(tags, "user", "login") && hasOnly(tags, "user", "login", "name")) return "login";
  if (hasAny(tags, ...NOT_A_PERSON, "alias", "login")) return "unrelated";
  if (!hasOnly(tags, ...NAME_NOUNS, ...NAME_ADJECTIVES, "user")) return "maybe_name";
  const saysLast = hasAny(tags, "last", "family");
  // "Nombre y apellidos", "Nom et prénom" and "First and last name" each name both halves.
  const nouns = (["name", "givenName", "surname"] as const).filter((tag) => tags.has(tag));
  if (nouns.length > 1 || (saysLast && tags.has("first"))) return "name";
  if (saysLast || hasAny(tags, "surname", "paternal", "maternal")) {
    const isSecond = hasAny(tags, "second", "maternal") && !hasAny(tags, "first", "paternal");
    return isSecond ? "second_last_name" : "last_name";
  }
  if (hasAny(tags, "middle", "second") && !tags.has("first")) return "middle_name";
  if (hasAny(tags, "first", "givenName")) return "first_name";
  return tags.has("full") ? "name" : "bare_name";
}

function isEndDate(tags: Tags): boolean {
  const saysWhen = tags.has("expiry") || (tags.has("end") && tags.has("date"));
  return (
    saysWhen &&
    hasOnly(tags, "end", "expiry", "valid", "active", "date", "membership", "user", "login")
  );
}

/** "Class", "Group name" and "Cohort 3", but not "Class teacher". */
function namesGroups(heading: string): boolean {
  const tags = tagHeading(heading.replace(/\d+$/, ""));
  if (!hasAny(tags, "group", "groups") || hasAny(tags, "teacher", "relative")) return false;
  return hasOnly(tags, "group", "groups", "year", "name", "user");
}

/** "Groups", unlike "Group", promises a list in each cell. */
export function namesSeveralGroups(heading: string): boolean {
  return tagHeading(heading).has("groups");
}

function classifyTags(tags: Tags, heading: string): HeadingKind | undefined {
  if (tags.size === 0) return undefined;
  if (isEndDate(tags)) return "end_date";
  if (namesGroups(heading)) return "groups";
  if (tags.has("year") && hasOnly(tags, "year")) return "year";
  if (hasAny(tags, "status", "active", "disabled", "leaving", "end")) return classifyState(tags);
  if (hasAny(tags, "password", "hash")) {
    if (hasOnly(tags, "password", "user", "login", "membership", "secondary")) return "password";
    if (hasOnly(tags, "password", "hash", "user")) return "password_hash";
    return tags.has("unknown") ? "password" : "unrelated";
  }
  if (tags.has("email")) return classifyEmail(tags);
  if (tags.has("language"))
    return hasOnly(tags, "language", "alias", "user") ? "language" : "unrelated";
  if (tags.has("role")) return hasOnly(tags, "role", "user") ? "role" : "unrelated";
  if (hasAny(tags, ...NAME_NOUNS)) return classifyName(tags);
  // "First", "Middle" and "Last, First" leave the word "name" out.
  const isNameAdjective = hasAny(tags, "first", "middle", "last") && !/\d/.test(heading);
  if (isNameAdjective && hasOnly(tags, "first", "middle", "last")) return classifyName(tags);
  if (hasAny(tags, "user", "login") && hasOnly(tags, "user", "login", "id")) {
    return tags.has("id") && !tags.has("login") ? "user_id" : "login";
  }
  if (hasAny(tags, ...WHOSE) && hasOnly(tags, "first", "second")) return "person";
  if (tags.has("expiry") && tags.has("unknown")) return "maybe_state";
  // "Login allowed" and "nsAccountLock" are judged by their cells, like any unknown heading.
  if (tags.has("unknown") && !hasAny(tags, ...NOT_A_PERSON, "alias")) return undefined;
  if (tags.has("postal")) return "postal";
  if (tags.has("id")) return "id";
  return hasAny(tags, ...NOT_A_PERSON, "alias", "login") ? "unrelated" : undefined;
}

function findOwner(tags: Tags): HeadingMeaning["about"] {
  // "Family name" is the person's, and "Family email" is not.
  if (tags.has("relative") || (tags.has("family") && !tags.has("name"))) return "relative";
  if (tags.has("teacher")) return "teacher";
  return tags.has("pupil") ? "pupil" : undefined;
}

function readWords(text: string): HeadingMeaning {
  const tags = tagHeading(text);
  return { kind: classifyTags(tags, text), about: findOwner(tags) };
}

/** Splits a heading of Microsoft's templates, such as "Name [displayName] Required". */
export function splitAttribute(heading: string): { label: string; attribute?: string } {
  const [, label, attribute] = /^([^[]*)\[([a-z]+[A-Za-z]*)\]/.exec(heading) ?? [];
  const isAttribute = attribute !== undefined && HEADING_WORDS.get(attribute) !== "filler";
  return isAttribute ? { label: label ?? "", attribute } : { label: heading };
}

/** Reads a heading by its words, in any order and with any case, accents or punctuation. */
export function readHeading(heading: string): HeadingMeaning {
  if (heading.length > MAX_HEADING_LENGTH || heading.includes("@")) return {};
  const { label, attribute } = splitAttribute(heading);
  const byLabel = readWords(label);
  if (!attribute) return byLabel;
  const byAttribute = readWords(attribute);
  if (byAttribute.kind !== "active") return byAttribute.kind ? byAttribute : byLabel;
  // People answer the label, and "Block sign in [accountEnabled]" is the attribute's opposite.
  return byLabel.kind === "active" || byLabel.kind === "disabled"
    ? byLabel
    : { kind: "maybe_state" };
}

/** The kind of a heading that could be a field. Titles and people's cells have none. */
export function classifyHeading(heading: string): HeadingKind | undefined {
  const { kind } = readHeading(heading);
  return NOT_A_FIELD.has(kind) ? undefined : kind;
}
