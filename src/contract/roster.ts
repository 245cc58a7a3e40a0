import { z } from "zod";
import { MAX_GROUP_NAME_LENGTH } from "./limits";
import { RULES } from "./problems";
import type { Reason, RefusalDetails } from "./reasons";
import {
  DATE_ORDERS,
  GROUP_COMMAS,
  MULTI_COLUMN_FIELDS,
  ROSTER_ENCODINGS,
  ROSTER_FIELDS,
  VALUE_MEANINGS,
} from "./roster-limits";
import type { SyncCounts, SyncPreview } from "./roster-sync";
import type { SignInNames } from "./sign-in-names";
import { isTimeZone } from "./time-zones";
import { idSchema, type Role } from "./users";

export type RosterField = (typeof ROSTER_FIELDS)[number];
export type RosterEncoding = (typeof ROSTER_ENCODINGS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

/** Why one row cannot be imported. The codes are public. */
export type RowReason =
  | "missing_email"
  | "invalid_email"
  | "duplicate_email"
  | "invalid_username"
  | "duplicate_username"
  | "username_taken"
  | "duplicate_user"
  | "missing_name"
  | "name_too_long"
  | "invalid_name"
  | "state_in_name"
  | "unknown_role"
  | "unknown_status"
  | "invalid_group"
  | "too_many_groups"
  | "invalid_end_date"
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
  | "no_role_column"
  | "ambiguous_column"
  | "unknown_column"
  | "wrong_value_column";

/** What the admin must decide about a column or a row before the file can be imported. */
export type QuestionReason =
  | "unused_name"
  | "unused_state"
  | "unused_year"
  | "unused_hash"
  | "unknown_hash_format"
  | "unclear_email"
  | "unclear_empty_state"
  | "unclear_state_code"
  | "unclear_date_order"
  | "unclear_group_commas"
  | "unclear_row";

/** Something that the reader decided by itself, which the admin should know. */
type NoticeReason =
  | "guessed_encoding"
  | "passwords_ignored"
  | "hashes_ignored"
  | "hidden_rows"
  | "other_emails"
  | "fallback_emails"
  | "admin_as_user"
  | "inferred_date_order"
  | "local_end_dates"
  | "detached_row";

/** Why a row is not taken for a person. */
export type PassedOverReason =
  "title" | "repeated_headings" | "total" | "label" | "note" | "no_person" | "ignored";

/**
 * `line` counts from 1, as an editor or spreadsheet does. It is 0 where no line is at fault.
 * `column` counts from 0.
 */
type Remark<Code> = { line: number; reason: Code; value?: string; column?: number };
export type RowError = Remark<RowReason>;
export type FileProblem = Remark<FileReason>;
export type RosterNotice = Remark<NoticeReason>;
export type RosterQuestion = Remark<QuestionReason>;
export type PassedOverRow = Remark<PassedOverReason>;
/** A row that may be a person or a footer. `isPerson` is absent until that is settled. */
export type DoubtfulRow = { line: number; value: string; isPerson?: boolean };
export type RosterRemark = RowError | FileProblem | RosterNotice | RosterQuestion;

const MAX_CHOICES = 256;

/** A position from 0, or a heading. */
const columnSchema = z.union([z.int().min(0), z.string().max(200)]);
export type ColumnChoice = z.infer<typeof columnSchema>;

const linesSchema = z.array(z.int().min(1)).max(MAX_CHOICES);

const meaningSchema = z.enum([...VALUE_MEANINGS.role, ...VALUE_MEANINGS.state]);
export type ValueMeaning = z.infer<typeof meaningSchema>;

/** The admin's corrections and answers. */
export const rosterOptionsSchema = z.object({
  /** Each field's column, or `null` for none. States and groups also take a list of columns. */
  columns: z
    .partialRecord(
      z.enum(ROSTER_FIELDS),
      z.union([columnSchema, z.array(columnSchema).max(MAX_CHOICES), z.null()]),
    )
    .refine(
      (columns) =>
        ROSTER_FIELDS.every(
          (field) => MULTI_COLUMN_FIELDS.includes(field) || !Array.isArray(columns[field]),
        ),
      RULES.several_columns,
    )
    .optional(),
  ignoreColumns: z.array(columnSchema).max(MAX_CHOICES).optional(),
  /** Lines that are people, although they look like totals, labels or footers. */
  keepLines: linesSchema.optional(),
  /** Lines to pass over, whatever they hold. */
  ignoreLines: linesSchema.optional(),
  /** What a value in a column of roles or states means. "" stands for the empty cells. */
  values: z
    .array(z.object({ column: columnSchema, value: z.string().max(200), meaning: meaningSchema }))
    .max(MAX_CHOICES)
    .optional(),
  /** Puts each person in a group that is named after their role, such as "Teacher". */
  rolesAsGroups: z.boolean().optional(),
  /** Gives a role a group of another name, or with "" none. */
  roleGroups: z
    .array(z.object({ value: z.string().max(200), group: z.string().max(MAX_GROUP_NAME_LENGTH) }))
    .max(MAX_CHOICES)
    .optional(),
  groupCommas: z.enum(GROUP_COMMAS).optional(),
  dateOrder: z.enum(DATE_ORDERS).optional(),
  /** For end dates that name none. The default is UTC. */
  timeZone: z.string().max(64).refine(isTimeZone, RULES.invalid_time_zone).optional(),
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
  values: { value: string; count: number; meaning?: ValueMeaning; groups?: string[] }[];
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
  /** The groups that valid rows name, and how many rows name each. */
  groups: { name: string; count: number }[];
  /** The first thousand titles, totals, labels and notes. */
  passedOver: PassedOverRow[];
  passedOverCount: number;
  doubtfulRows: DoubtfulRow[];
};

export const separatorSchema = z.enum([",", ";"]).default(",");

/** The ids travel in a URL, which a proxy limits. */
const MAX_CHOSEN_GROUPS = 100;

export const rosterPreviewSchema = rosterOptionsSchema
  .extend({
    /** Also updates the users who are here already. */
    sync: z.boolean().optional(),
    /** With `sync`: the groups whose members are disabled if the file does not list them. */
    disableUnlisted: z.array(idSchema).max(MAX_CHOSEN_GROUPS).optional(),
  })
  .refine(({ sync, disableUnlisted }) => sync || !disableUnlisted?.length, {
    path: ["disableUnlisted"],
    error: RULES.needs_sync,
  });
export type RosterPreviewOptions = z.infer<typeof rosterPreviewSchema>;

export const rosterImportSchema = rosterPreviewSchema.safeExtend({
  /** How many people may lose access, where a sync needs that confirmed. */
  confirmDisable: z.int().min(0).optional(),
  /** A sync preview's `digest`. The sync is refused if it would now do anything else. */
  previewDigest: z.string().max(64).optional(),
  skipInvalid: z.boolean().default(false),
  /** How people without a hash get their link. By default it is mailed if mail is set up. */
  invitations: z.enum(["mail", "sheet"]).optional(),
  /** Also gives a new link to those in the file who were imported before and never signed in. */
  reinvite: z.boolean().default(false),
  separator: separatorSchema,
});
export type RosterImportOptions = z.input<typeof rosterImportSchema>;

/** `ended` people are added with an end date that has passed. `waiting` ones exist, and never signed in. */
export type RosterOutcome =
  "invited" | "keeps_password" | "disabled" | "ended" | "existing" | "waiting";

export type RosterPreview = RosterReading & {
  /** The first few valid rows. */
  people: (SignInNames & {
    line: number;
    name: string;
    role: Role;
    groups: string[];
    endsAt: string | null;
    outcome: RosterOutcome;
  })[];
  /** The names of the groups that would be created. */
  newGroups: string[];
  counts: Record<RosterOutcome, number>;
  newAdmins: number;
  /** The sign-in names of the first few of them. */
  newAdminEmails: string[];
  mailConfigured: boolean;
  /** How many of the `invited`, and of the `waiting`, have no email address to mail a link to. */
  withoutEmail: Record<"invited" | "waiting", number>;
  sync?: SyncPreview;
};

export type RosterSummary = {
  created: number;
  existing: number;
  skipped: number;
  invited: number;
  mailed: boolean;
  /** Where links are mailed: how many were not, because those people have no email address. */
  unmailed?: number;
  sync?: SyncCounts;
};

/** An import answers with one of these on each line. The pieces of the sheet follow the commit. */
export type RosterEvent =
  | { type: "progress"; done: number; total: number }
  | { type: "sheet"; text: string }
  | { type: "done"; summary: RosterSummary }
  | { type: "failed"; error: { reason: Reason; details?: RefusalDetails } };
