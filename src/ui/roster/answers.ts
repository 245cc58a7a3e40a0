// Turns what the admin picks on the page into the options that the next preview is sent with.
import type {
  RosterField,
  RosterLayout,
  RosterOptions,
  RosterQuestion,
  ValueMeaning,
} from "@/contract/roster";
import { ROSTER_FIELDS, STATE_FIELDS } from "@/contract/roster-limits";

export type ColumnUse = RosterField | "email_and_name" | "unused";

/** Such a question is answered by giving values a meaning, and not by choosing a field. */
export function isAboutValues({ reason }: RosterQuestion): boolean {
  return reason === "unclear_empty_state" || reason === "unclear_state_code";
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
  if (options.columns?.email === index && options.columns.name === index) return "email_and_name";
  return (
    ROSTER_FIELDS.find((field) => listColumnsOf(layout, options, field).includes(index)) ?? "unused"
  );
}

export function chooseColumnUse(
  layout: RosterLayout,
  options: RosterOptions,
  index: number,
  use: ColumnUse,
): RosterOptions {
  const columns: NonNullable<RosterOptions["columns"]> = {};
  for (const field of ROSTER_FIELDS) {
    const choice = options.columns?.[field];
    const others = listColumnsOf(layout, options, field).filter((other) => other !== index);
    if (field === use || (use === "email_and_name" && (field === "email" || field === "name"))) {
      columns[field] = STATE_FIELDS.includes(field) ? [...others, index] : index;
    } else if (choice !== undefined && others.length > 0) {
      columns[field] = Array.isArray(choice) ? others : choice;
    }
  }
  const ignored = (options.ignoreColumns ?? []).filter((other) => other !== index);
  return {
    ...options,
    columns,
    ignoreColumns: use === "unused" ? [...ignored, index] : ignored,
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
