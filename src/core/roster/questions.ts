// No list of headings is complete. So a column that no field uses, and that looks as if one
// should, stops the import until the admin says what it is.
import type { QuestionReason } from "@/contract/roster";
import type { ColumnMapping } from "./column-map";
import { NAME_KINDS } from "./column-meanings";
import { areMostly, type Column, holdsHashes, holdsNames, holdsWords, isFilled } from "./columns";
import { HEADING_WORDS } from "./heading-words";
import { NAME_FIELDS } from "./name-columns";
import { isContainedIn } from "./row-comparisons";
import { foldWord, type Row } from "./table";
import { readStateWord, readYesOrNo, saysDisabled } from "./value-words";

/** A column with more distinct values is free text, where a word such as "left" says little. */
const MAX_STATE_VALUES = 30;
const GRADUATION = /gradua|titulacio|formatura|diplome|abschluss/;

function looksLikeName(column: Column, { fields }: ColumnMapping, body: Row[]): boolean {
  const names = NAME_FIELDS.flatMap((field) => fields[field] ?? []).filter(isFilled);
  if (isContainedIn(body, column, names, 0.9)) return false;
  const { kind, values, index } = column;
  if (kind) return (kind === "maybe_name" || NAME_KINDS.includes(kind)) && holdsWords(column);
  if (!holdsNames(column)) return false;
  const [only] = names.length === 1 ? names : [];
  if (only && areMostly(only.values, (text) => !text.includes(" "))) return true;
  // The name may be whole already, so only a neighbour with capitals is likely to be more of it.
  const isNeighbour = names.some((name) => Math.abs(name.index - index) === 1);
  return isNeighbour && areMostly(values, (text) => !/^\p{Ll}+$/u.test(text));
}

/** Beside half a name, even "Family" or "Known as" may be the other half. */
function mayCompleteName(column: Column, { fields }: ColumnMapping, body: Row[]): boolean {
  const [only, ...others] = NAME_FIELDS.flatMap((field) => fields[field] ?? []).filter(isFilled);
  if (!only || others.length > 0 || !holdsNames(column)) return false;
  if (isContainedIn(body, column, [only], 0.9)) return false;
  if (only.kind === "last_name") return column.about !== "relative";
  const isHalf =
    only.kind === "first_name" || areMostly(only.values, (text) => !text.includes(" "));
  return isHalf && HEADING_WORDS.get(foldWord(column.heading)) === "family";
}

function looksLikeState(column: Column, { fields }: ColumnMapping): boolean {
  const { kind, distinct, hasBlanks } = column;
  if (distinct.every((text) => readStateWord(text) === "active")) return false;
  if (kind && ["status", "maybe_state", "active", "disabled"].includes(kind)) return true;
  // Everyone has a date for graduating, but only some have one for having graduated.
  if (hasBlanks && GRADUATION.test(foldWord(column.heading))) return true;
  if (kind && NAME_KINDS.includes(kind)) return false;
  const isFreeText = kind !== "groups" && distinct.length > MAX_STATE_VALUES;
  if (!isFreeText && distinct.some(saysDisabled)) return true;
  // Yes and no under an unknown heading may be the state, if no other column is.
  const answers = new Set(distinct.map(readYesOrNo));
  const dividesPeople = !answers.has(undefined) && (answers.size > 1 || hasBlanks);
  return (
    (!kind || kind === "login") &&
    dividesPeople &&
    !fields.active?.length &&
    !fields.disabled?.length
  );
}

/** Classes named "A" and "B" would each become one group across all years. */
function looksLikeYear({ kind }: Column, { fields }: ColumnMapping): boolean {
  const classes = fields.groups?.[0]?.values ?? [];
  return kind === "year" && !fields.year?.length && areMostly(classes, (text) => text.length === 1);
}

/** Whether the admin left out the field that the column's heading names. */
function isLeftOut({ kind }: Column, { chosen }: ColumnMapping): boolean {
  const field = kind === "status" ? "active" : kind === "bare_name" ? "name" : kind;
  return Object.entries(chosen).some(([name, columns]) => name === field && columns.length === 0);
}

/** Why the admin must decide about a column that no field uses, or nothing if it is harmless. */
export function questionUnusedColumn(
  column: Column,
  mapping: ColumnMapping,
  body: Row[],
): QuestionReason | undefined {
  const isAnswered = mapping.ignored.includes(column) || isLeftOut(column, mapping);
  if (isAnswered || !isFilled(column)) return undefined;
  if (column.about === "relative")
    return mayCompleteName(column, mapping, body) ? "unused_name" : undefined;
  if (holdsHashes(column)) {
    if (mapping.chosen.password_hash) return undefined;
    return column.hashes === "known" ? "unused_hash" : "unknown_hash_format";
  }
  if (looksLikeState(column, mapping)) return "unused_state";
  if (looksLikeYear(column, mapping)) return "unused_year";
  const isName = looksLikeName(column, mapping, body) || mayCompleteName(column, mapping, body);
  return isName ? "unused_name" : undefined;
}
