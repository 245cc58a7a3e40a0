import { type ColumnChoice, type RosterOptions, rosterOptionsSchema } from "@/contract/roster";
import { ROSTER_ENCODINGS, ROSTER_FIELDS, STATE_FIELDS } from "@/contract/roster-limits";
import { OperatorError } from "@/platform/operator-error";

/** The flags that say how to read the file. */
export type ReadingFlags = {
  column?: string[];
  ignoreColumn?: string[];
  value?: string[];
  skipQuestions?: boolean;
  keepDamagedText?: boolean;
  encoding?: string;
  sheet?: string;
};

/** "Status:On leave=disabled", or "3:=active" for the empty cells of the third column. */
const VALUE_FLAG = /^([^:]+):(.*)=(user|admin|active|disabled)$/;

/** The command line counts columns from 1. */
function parseColumn(text: string): ColumnChoice {
  return /^[1-9]\d{0,3}$/.test(text) ? Number(text) - 1 : text;
}

function parseFieldColumns(flags: string[]): RosterOptions["columns"] {
  const columns: RosterOptions["columns"] = {};
  for (const flag of flags) {
    const [, name, column = ""] = /^(\w+)=(.*)$/.exec(flag) ?? [];
    const field = ROSTER_FIELDS.find((known) => known === name);
    if (!field) {
      throw new OperatorError(
        `--column takes FIELD=COLUMN, and the fields are ${ROSTER_FIELDS.join(", ")}.`,
      );
    }
    if (column === "") columns[field] = null;
    else if (!STATE_FIELDS.includes(field)) columns[field] = parseColumn(column);
    else columns[field] = [columns[field] ?? [], parseColumn(column)].flat();
  }
  return columns;
}

function parseValue(flag: string): object {
  const [, column, value, meaning] = VALUE_FLAG.exec(flag) ?? [];
  if (column) return { column: parseColumn(column), value, meaning };
  throw new OperatorError(
    "--value takes COLUMN:VALUE=MEANING, and the meanings are user, admin, active and disabled.",
  );
}

export function parseOptions(flags: ReadingFlags): RosterOptions {
  const options = rosterOptionsSchema.safeParse({
    ...flags,
    columns: parseFieldColumns(flags.column ?? []),
    ignoreColumns: flags.ignoreColumn?.map(parseColumn),
    values: flags.value?.map(parseValue),
    encoding: flags.encoding?.toLowerCase(),
  });
  if (options.success) return options.data;
  throw new OperatorError(
    options.error.issues[0]?.path[0] === "encoding"
      ? `--encoding takes one of ${ROSTER_ENCODINGS.join(", ")}.`
      : "The name of a column, value or sheet is too long, or there are too many of them.",
  );
}
