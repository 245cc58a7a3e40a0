import { type ColumnChoice, type RosterOptions, rosterOptionsSchema } from "@/contract/roster";
import {
  DATE_ORDERS,
  GROUP_COMMAS,
  MULTI_COLUMN_FIELDS,
  ROSTER_ENCODINGS,
  ROSTER_FIELDS,
} from "@/contract/roster-limits";
import { OperatorError } from "@/platform/operator-error";

/** The flags that say how to read the file. */
export type ReadingFlags = {
  column?: string[];
  ignoreColumn?: string[];
  ignoreLine?: string[];
  keepLine?: string[];
  value?: string[];
  rolesAsGroups?: boolean;
  roleGroup?: string[];
  groupCommas?: string;
  dateOrder?: string;
  timeZone?: string;
  skipQuestions?: boolean;
  keepDamagedText?: boolean;
  encoding?: string;
  sheet?: string;
};

/** "Status:On leave=disabled", or "3:=active" for the empty cells of the third column. */
const VALUE_FLAG = /^([^:]+):(.*)=(user|admin|active|disabled)$/;

export type SyncFlags = { sync?: boolean; disableUnlisted?: string[]; confirmDisable?: string };

const WRONG_OPTIONS: Record<PropertyKey, string> = {
  encoding: `--encoding takes one of ${ROSTER_ENCODINGS.join(", ")}.`,
  ignoreLines: "--ignore-line takes the number of a line.",
  keepLines: "--keep-line takes the number of a line.",
  dateOrder: `--date-order takes one of ${DATE_ORDERS.join(", ")}.`,
  groupCommas: `--group-commas takes ${GROUP_COMMAS.join(" or ")}.`,
  timeZone: "--time-zone takes an IANA time zone, such as Europe/Madrid.",
};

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
    else if (!MULTI_COLUMN_FIELDS.includes(field)) columns[field] = parseColumn(column);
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

function parseRoleGroup(flag: string): object {
  const [, value, group] = /^([^=]*)=(.*)$/.exec(flag) ?? [];
  if (value === undefined) throw new OperatorError("--role-group takes ROLE=GROUP.");
  return { value, group };
}

export function assertSyncFlags({ sync, disableUnlisted, confirmDisable }: SyncFlags): void {
  if (!sync && (disableUnlisted?.length || confirmDisable !== undefined)) {
    throw new OperatorError("--disable-unlisted and --confirm-disable need --sync.");
  }
  if (!/^\d+$/.test(confirmDisable ?? "0")) {
    throw new OperatorError("--confirm-disable takes the number of people who may lose access.");
  }
}

export function parseOptions(flags: ReadingFlags): RosterOptions {
  const options = rosterOptionsSchema.safeParse({
    ...flags,
    columns: parseFieldColumns(flags.column ?? []),
    ignoreColumns: flags.ignoreColumn?.map(parseColumn),
    ignoreLines: flags.ignoreLine?.map(Number),
    keepLines: flags.keepLine?.map(Number),
    values: flags.value?.map(parseValue),
    rolesAsGroups: flags.rolesAsGroups || !!flags.roleGroup?.length,
    roleGroups: flags.roleGroup?.map(parseRoleGroup),
    timeZone: flags.timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone,
    encoding: flags.encoding?.toLowerCase(),
  });
  if (options.success) return options.data;
  throw new OperatorError(
    WRONG_OPTIONS[options.error.issues[0]?.path[0] ?? ""] ??
      "The name of a column, value, group or sheet is too long, or there are too many of them.",
  );
}
