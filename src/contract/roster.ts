import { z } from "zod";
import { RULES } from "./problems";
import type { Reason, RefusalDetails } from "./reasons";
import { ROSTER_ENCODINGS, ROSTER_FIELDS, STATE_FIELDS, VALUE_MEANINGS } from "./roster-limits";
import type { Role } from "./users";

export type RosterField = (typeof ROSTER_FIELDS)[number];
export type RosterEncoding = (typeof ROSTER_ENCODINGS)[number];

/** Why one row cannot be imported. The codes are public. */
export type RowReason =
  | "missing_email"
  | "invalid_email"
  | "duplicate_email"
  | "missing_name"
  | "name_too_long"
  | "invalid_name"
  | "unknown_role"
  | "unknown_status"
  | "malformed_hash"
  | "hash_too_costly"
  | "damaged_text"
  | "spreadsheet_error"
  | "unsaved_formula"
  | "too_many_cells"
  | "above_headings";

/** Why the whole file cannot be read. The codes are public. */
export type FileReason =
  | "empty_file"
  | "no_rows"
  | "file_too_large"
  | "unpacked_too_large"
  | "too_many_rows"
  | "line_too_long"
  | "unsupported_format"
  | "old_workbook"
  | "damaged_workbook"
  | "workbook_too_complex"
  | "ambiguous_sheet"
  | "unknown_sheet"
  | "ambiguous_encoding"
  | "unclosed_quote"
  | "no_email_column"
  | "no_name_column"
  | "ambiguous_column"
  | "unknown_column"
  | "wrong_value_column";

/** What the admin must decide about a column before the file can be imported. */
export type QuestionReason =
  | "unused_name"
  | "unused_state"
  | "unused_hash"
  | "unknown_hash_format"
  | "unclear_email"
  | "unclear_empty_state"
  | "unclear_state_code";

/** Something that the reader decided by itself, which the admin should know. */
type NoticeReason =
  | "guessed_encoding"
  | "passwords_ignored"
  | "hashes_ignored"
  | "hidden_rows"
  | "other_emails"
  | "fallback_emails"
  | "admin_as_user"
  | "detached_row";

/** Why a row is not taken for a person. */
export type PassedOverReason =
  "title" | "repeated_headings" | "total" | "label" | "note" | "no_person";

/**
 * `line` counts from 1, as an editor or spreadsheet does. It is 0 where no line is at fault.
 * `column` counts from 0.
 */
type Remark<Code> = { line: number; reason: Code; value?: string; column?: number };
export type RowError = Remark<RowReason>;
export type FileProblem = Remark<FileReason>;
export type RosterNotice = Remark<NoticeReason>;
export type RosterQuestion = Remark<QuestionReason> & { column: number };
export type PassedOverRow = Remark<PassedOverReason>;
export type RosterRemark = RowError | FileProblem | RosterNotice | RosterQuestion;

const MAX_CHOICES = 256;

/** A position from 0, or a heading. */
const columnSchema = z.union([z.int().min(0), z.string().max(200)]);
export type ColumnChoice = z.infer<typeof columnSchema>;

const meaningSchema = z.enum([...VALUE_MEANINGS.role, ...VALUE_MEANINGS.state]);
export type ValueMeaning = z.infer<typeof meaningSchema>;

/** The admin's corrections and answers. */
export const rosterOptionsSchema = z.object({
  /** Each field's column, or `null` for none. A state field also takes a list of columns. */
  columns: z
    .partialRecord(
      z.enum(ROSTER_FIELDS),
      z.union([columnSchema, z.array(columnSchema).max(MAX_CHOICES), z.null()]),
    )
    .refine(
      (columns) =>
        ROSTER_FIELDS.every(
          (field) => STATE_FIELDS.includes(field) || !Array.isArray(columns[field]),
        ),
      RULES.several_columns,
    )
    .optional(),
  ignoreColumns: z.array(columnSchema).max(MAX_CHOICES).optional(),
  /** What a value in a column of roles or states means. "" stands for the empty cells. */
  values: z
    .array(z.object({ column: columnSchema, value: z.string().max(200), meaning: meaningSchema }))
    .max(MAX_CHOICES)
    .optional(),
  /** Leaves unused columns out and accepts the likeliest reading, instead of asking. */
  skipQuestions: z.boolean().optional(),
  /** Imports names whose letters look damaged as they are. */
  keepDamagedText: z.boolean().optional(),
  encoding: z.enum(ROSTER_ENCODINGS).optional(),
  sheet: z.string().max(200).optional(),
});
export type RosterOptions = z.infer<typeof rosterOptionsSchema>;

/** How the file was understood, as far as reading got. */
export type RosterLayout = {
  encoding?: RosterEncoding;
  sheet?: string;
  sheets: string[];
  /** The product whose export this is, if its layout is a known one. */
  product?: string;
  /** Absent when the file has no row of headings. */
  headingLine?: number;
  /** Every column. One without a `field` is not used. */
  headings: { heading: string; example: string; field?: RosterField }[];
  /** Each field's first column. */
  columns: Partial<Record<RosterField, number>>;
};

/** The distinct values in a column of roles or states. One without a `meaning` needs the admin's. */
export type ColumnValues = {
  column: number;
  field: "role" | "active" | "disabled";
  values: { value: string; count: number; meaning?: ValueMeaning }[];
};

/** All that reading a file gives, apart from its people. */
export type RosterReading = {
  layout: RosterLayout;
  problem?: FileProblem;
  /** Nobody can be imported while there are any. */
  questions: RosterQuestion[];
  notices: RosterNotice[];
  errors: RowError[];
  /** Their headings. A column without one goes by its number from 1. */
  unusedColumns: string[];
  values: ColumnValues[];
  /** The first thousand titles, totals, labels and notes. */
  passedOver: PassedOverRow[];
  passedOverCount: number;
};

export const separatorSchema = z.enum([",", ";"]).default(",");

export const rosterImportSchema = rosterOptionsSchema.extend({
  skipInvalid: z.boolean().default(false),
  /** How people without a hash get their link. By default it is mailed if mail is set up. */
  invitations: z.enum(["mail", "sheet"]).optional(),
  /** Also gives a new link to those in the file who were imported before and never signed in. */
  reinvite: z.boolean().default(false),
  separator: separatorSchema,
});
export type RosterImportOptions = z.input<typeof rosterImportSchema>;

/** `existing` people are left as they are. So are `waiting` ones, unless they are invited again. */
export type RosterOutcome = "invited" | "keeps_password" | "disabled" | "existing" | "waiting";

export type RosterPreview = RosterReading & {
  /** The first few valid rows. */
  people: { line: number; email: string; name: string; role: Role; outcome: RosterOutcome }[];
  counts: Record<RosterOutcome, number>;
  newAdmins: number;
  /** The first few of them. */
  newAdminEmails: string[];
  mailConfigured: boolean;
};

export type RosterSummary = {
  created: number;
  existing: number;
  skipped: number;
  invited: number;
  mailed: boolean;
};

/** An import answers with one of these on each line. The pieces of the sheet follow the commit. */
export type RosterEvent =
  | { type: "progress"; done: number; total: number }
  | { type: "sheet"; text: string }
  | { type: "done"; summary: RosterSummary }
  | { type: "failed"; error: { reason: Reason; details?: RefusalDetails } };
