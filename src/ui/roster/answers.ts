// Turns what the admin picks on the page into the options that the next preview is sent with.
import type {
  DoubtfulRow,
  RosterField,
  RosterLayout,
  RosterOptions,
  RosterPreview,
  RosterQuestion,
  ValueMeaning,
} from "@/contract/roster";
import { MULTI_COLUMN_FIELDS, ROSTER_FIELDS } from "@/contract/roster-limits";

export type AnswerFormProps = {
  preview: RosterPreview;
  options: RosterOptions;
  disabled: boolean;
  onChange: (options: RosterOptions) => void;
};

/** The ways in which one column can serve two fields. */
const FIELD_PAIRS = {
  email_and_name: ["email", "name"],
  email_or_username: ["email", "username"],
  username_and_name: ["username", "name"],
} as const;
type PairUse = keyof typeof FIELD_PAIRS;
export const PAIR_USES = Object.keys(FIELD_PAIRS) as PairUse[];

export type ColumnUse = RosterField | PairUse | "unused";

/** Such a question is answered by giving values a meaning, and not by choosing a field. */
export function isAboutValues({ reason }: RosterQuestion): boolean {
  return reason === "unclear_empty_state" || reason === "unclear_state_code";
}

/** Such a question is answered by choosing what its column is used for. */
export function isAboutColumn(question: RosterQuestion): boolean {
  const { reason } = question;
  return (
    !isAboutValues(question) && reason !== "unclear_date_order" && reason !== "unclear_group_commas"
  );
}

/** The admin's own choice comes first, because the preview on screen may be from before it. */
function listColumnsOf(layout: RosterLayout, options: RosterOptions, field: RosterField): number[] {
  const choice = options.columns?.[field];
  if (choice !== undefined) return [choice ?? []].flat().map(Number);
  const answered = [Object.values(options.columns ?? {}), options.ignoreColumns].flat(2);
  return layout.headings.flatMap((column, index) =>
    column.field === field && !answered.includes(index) ? [index] : [],
  );
}

export function findColumnUse(
  layout: RosterLayout,
  options: RosterOptions,
  index: number,
): ColumnUse {
  return (
    PAIR_USES.find((use) =>
      FIELD_PAIRS[use].every((field) => options.columns?.[field] === index),
    ) ??
    ROSTER_FIELDS.find((field) => listColumnsOf(layout, options, field).includes(index)) ??
    "unused"
  );
}

export function chooseColumnUse(
  layout: RosterLayout,
  options: RosterOptions,
  index: number,
  use: ColumnUse,
): RosterOptions {
  const fields: readonly string[] = use in FIELD_PAIRS ? FIELD_PAIRS[use as PairUse] : [use];
  const columns: NonNullable<RosterOptions["columns"]> = {};
  for (const field of ROSTER_FIELDS) {
    const choice = options.columns?.[field];
    const others = listColumnsOf(layout, options, field).filter((other) => other !== index);
    if (fields.includes(field)) {
      columns[field] = MULTI_COLUMN_FIELDS.includes(field) ? [...others, index] : index;
    } else if (choice !== undefined && others.length > 0) {
      columns[field] = Array.isArray(choice) ? others : choice;
    }
  }
  const ignored = (options.ignoreColumns ?? []).filter((other) => other !== index);
  return {
    ...options,
    columns,
    ignoreColumns: use === "unused" ? [...ignored, index] : ignored,
    rolesAsGroups: options.rolesAsGroups && index !== layout.columns.role,
    // A meaning belongs to a column in its present use. A new role column displaces the old one.
    values: options.values?.filter(
      ({ column }) => column !== index && !(use === "role" && column === layout.columns.role),
    ),
  };
}

export function findChosenMeaning(
  { values }: RosterOptions,
  column: number,
  value: string,
): ValueMeaning | undefined {
  return values?.find((one) => one.column === column && one.value === value)?.meaning;
}

export function chooseMeaning(
  options: RosterOptions,
  column: number,
  value: string,
  meaning: ValueMeaning,
): RosterOptions {
  const others = (options.values ?? []).filter(
    (one) => one.column !== column || one.value !== value,
  );
  return { ...options, values: [...others, { column, value, meaning }] };
}

export const ROW_USES = ["person", "footer"] as const;
export type RowUse = (typeof ROW_USES)[number];

export function findRowUse(
  options: RosterOptions,
  { line, isPerson }: DoubtfulRow,
): RowUse | undefined {
  if (options.ignoreLines?.includes(line)) return "footer";
  if (options.keepLines?.includes(line) || isPerson) return "person";
  return isPerson === false ? "footer" : undefined;
}

export function chooseRowUse(options: RosterOptions, line: number, use: RowUse): RosterOptions {
  const update = (lines: number[] = [], isChosen = false): number[] => [
    ...lines.filter((other) => other !== line),
    ...(isChosen ? [line] : []),
  ];
  return {
    ...options,
    keepLines: update(options.keepLines, use === "person"),
    ignoreLines: update(options.ignoreLines, use === "footer"),
  };
}

export function chooseRoleGroup(
  options: RosterOptions,
  value: string,
  group: string,
): RosterOptions {
  const others = (options.roleGroups ?? []).filter((one) => one.value !== value);
  return { ...options, roleGroups: [...others, { value, group }] };
}
