// Parses filters and PATCH paths (RFC 7644, sections 3.4.2.2 and 3.5.2) against the schemas.

import { MAX_SCIM_FILTER_LENGTH } from "@/contract/scim";
import { ScimError } from "./errors";
import { type Attribute, findAttribute, findDotted, findPath, type ResourceType } from "./schemas";
import { toBoolean } from "./values";

const OPERATORS = ["eq", "ne", "co", "sw", "ew", "gt", "ge", "lt", "le"] as const;

export type Comparison =
  | { op: (typeof OPERATORS)[number]; path: Attribute[]; value: string | boolean }
  | { op: "pr"; path: Attribute[] };

export type Filter =
  | Comparison
  | { op: "and" | "or"; filters: Filter[] }
  | { op: "not"; filter: Filter }
  /** `emails[type eq "work"]`. The paths of `filter` start inside an entry. */
  | { op: "entry"; path: Attribute[]; filter: Filter };

/** One attribute on the way to a PATCH's target. A filter chooses among a list's entries. */
export type PathStep = { attribute: Attribute; filter?: Filter };

type Reader = { tokens: string[]; depth: number; fail(cause: string): ScimError };
type Lookup = (name: string) => Attribute[] | undefined;

const MAX_DEPTH = 16;

/** A quoted string, a bracket, a word, or the quote of a string that never ends. */
const TOKEN = /"(?:[^"\\]|\\.)*"|[()[\]]|[^\s()[\]"]+|"/gs;

function readAll<Result>(
  text: string,
  scimType: "invalidFilter" | "invalidPath",
  read: (reader: Reader) => Result,
): Result {
  const what = scimType === "invalidFilter" ? "filter" : "path";
  const fail = (cause: string): ScimError =>
    new ScimError(scimType, `The ${what} is not understood: ${cause}.`);
  if (text.length > MAX_SCIM_FILTER_LENGTH) {
    throw fail(`it is longer than ${MAX_SCIM_FILTER_LENGTH} characters`);
  }
  const reader = { tokens: [...(text.match(TOKEN) ?? [])], depth: 0, fail };
  const result = read(reader);
  if (reader.tokens.length > 0) throw fail(`${reader.tokens[0]} is unexpected`);
  return result;
}

function next({ tokens, fail }: Reader): string {
  const token = tokens.shift();
  if (token === undefined) throw fail("it ends too soon");
  return token;
}

function accept({ tokens }: Reader, word: string): boolean {
  return tokens[0]?.toLowerCase() === word && tokens.shift() !== undefined;
}

function readName(reader: Reader, lookup: Lookup): Attribute[] {
  const name = next(reader);
  const path = lookup(name);
  if (!path) throw reader.fail(`there is no attribute ${name}`);
  return path;
}

function readJoined(reader: Reader, op: "and" | "or", readPart: () => Filter): Filter {
  const first = readPart();
  const filters = [first];
  while (accept(reader, op)) filters.push(readPart());
  return filters.length > 1 ? { op, filters } : first;
}

function readFilter(reader: Reader, lookup: Lookup): Filter {
  return readJoined(reader, "or", () => readJoined(reader, "and", () => readTerm(reader, lookup)));
}

function readUntil(reader: Reader, lookup: Lookup, closing: ")" | "]"): Filter {
  if (++reader.depth > MAX_DEPTH) throw reader.fail(`it nests deeper than ${MAX_DEPTH} levels`);
  const filter = readFilter(reader, lookup);
  reader.depth--;
  if (!accept(reader, closing)) throw reader.fail(`a ${closing} is missing`);
  return filter;
}

/** Reads what follows `emails[`: the filter, and then the `.value` that may come after it. */
function readEntry(reader: Reader, path: Attribute[]): { filter: Filter; inner?: Attribute[] } {
  const list = path.at(-1);
  if (!list?.multiValued) throw reader.fail(`${list?.name} is not a list`);
  const lookup: Lookup = (name) => findDotted(list.subAttributes, name);
  const filter = readUntil(reader, lookup, "]");
  if (!reader.tokens[0]?.startsWith(".")) return { filter };
  return { filter, inner: readName(reader, (name) => lookup(name.slice(1))) };
}

function readTerm(reader: Reader, lookup: Lookup): Filter {
  if (accept(reader, "not")) {
    if (!accept(reader, "(")) throw reader.fail("not needs parentheses");
    return { op: "not", filter: readUntil(reader, lookup, ")") };
  }
  if (accept(reader, "(")) return readUntil(reader, lookup, ")");
  const path = readName(reader, lookup);
  if (!accept(reader, "[")) return readComparison(reader, path);
  const { filter, inner } = readEntry(reader, path);
  if (!inner) return { op: "entry", path, filter };
  // Entra's `emails[type eq "work"].value eq "…"`, which the RFC's grammar lacks.
  const filters = [filter, readComparison(reader, inner)];
  return { op: "entry", path, filter: { op: "and", filters } };
}

function readLiteral(reader: Reader): unknown {
  const token = next(reader);
  try {
    return JSON.parse(token.startsWith('"') ? token : token.toLowerCase());
  } catch {
    throw reader.fail(`${token} is not a value: put text in double quotes`);
  }
}

function readComparison(reader: Reader, given: Attribute[]): Filter {
  // `members eq "…"` compares each entry's `value`.
  const implied = findAttribute(given.at(-1)?.subAttributes, "value");
  const path = implied ? [...given, implied] : given;
  if (accept(reader, "pr")) return { op: "pr", path };
  const word = next(reader);
  const op = OPERATORS.find((known) => known === word.toLowerCase());
  if (!op) throw reader.fail(`${word} is not an operator`);

  const literal = readLiteral(reader);
  const isEquality = op === "eq" || op === "ne";
  if (literal === null && isEquality) {
    return op === "ne" ? { op: "pr", path } : { op: "not", filter: { op: "pr", path } };
  }
  const { name, type } = path.at(-1) ?? {};
  const flag = toBoolean(literal);
  if (type === "boolean" && isEquality && flag !== undefined) return { op, path, value: flag };
  if (type !== "boolean" && type !== "complex" && typeof literal === "string") {
    return { op, path, value: literal };
  }
  throw reader.fail(`${name} cannot be compared by ${op} with that value`);
}

export function parseFilter(type: ResourceType, text: string): Filter {
  return readAll(text, "invalidFilter", (reader) =>
    readFilter(reader, (name) => findPath(type, name)),
  );
}

export function parsePath(type: ResourceType, text: string): PathStep[] {
  return readAll(text, "invalidPath", (reader) => {
    const path = readName(reader, (name) => findPath(type, name));
    const entry = accept(reader, "[") ? readEntry(reader, path) : undefined;
    return [...path, ...(entry?.inner ?? [])].map((attribute) => ({
      attribute,
      filter: attribute === path.at(-1) ? entry?.filter : undefined,
    }));
  });
}
