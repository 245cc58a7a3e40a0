import { z } from "zod";
import type { Reason, RefusalDetails } from "./reasons";
import { ROSTER_ENCODINGS, ROSTER_FIELDS } from "./roster-limits";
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
  | "ambiguous_sheet"
  | "unknown_sheet"
  | "ambiguous_encoding"
  | "unclosed_quote"
  | "no_email_column"
  | "no_name_column"
  | "ambiguous_column"
  | "unknown_column";

/** Something that the reader decided by itself, which the admin should know. */
type NoticeReason = "guessed_encoding" | "passwords_ignored" | "hidden_rows";

/** `line` counts from 1, as an editor or spreadsheet does. It is 0 where no line is at fault. */
type RosterRemark<Code> = { line: number; reason: Code; value?: string };
export type RowError = RosterRemark<RowReason>;
export type FileProblem = RosterRemark<FileReason>;
export type RosterNotice = RosterRemark<NoticeReason>;

/** The admin's corrections. A column is a position from 0, a heading, or `null` for none. */
export const rosterOptionsSchema = z.object({
  columns: z
    .partialRecord(z.enum(ROSTER_FIELDS), z.union([z.int().min(0), z.string().max(200), z.null()]))
    .optional(),
  encoding: z.enum(ROSTER_ENCODINGS).optional(),
  sheet: z.string().max(200).optional(),
});
export type RosterOptions = z.infer<typeof rosterOptionsSchema>;

export type ColumnMap = Partial<Record<RosterField, number>>;

/** How the file was understood, as far as reading got. */
export type RosterLayout = {
  encoding?: RosterEncoding;
  sheet?: string;
  sheets: string[];
  /** Absent when the file has no row of headings. */
  headingLine?: number;
  headings: { heading: string; example: string }[];
  columns: ColumnMap;
};

export const separatorSchema = z.enum([",", ";"]).default(",");

export const rosterImportSchema = rosterOptionsSchema.extend({
  skipInvalid: z.boolean().default(false),
  /** How people without a hash get their link. By default it is mailed if mail is set up. */
  invitations: z.enum(["mail", "sheet"]).optional(),
  /** Also gives a new link to those in the file who were imported before and never came in. */
  reinvite: z.boolean().default(false),
  separator: separatorSchema,
});
export type RosterImportOptions = z.input<typeof rosterImportSchema>;

/** `existing` people are left as they are. So are `waiting` ones, unless they are invited again. */
export type RosterOutcome = "invited" | "keeps_password" | "disabled" | "existing" | "waiting";

export type RosterPreview = {
  layout: RosterLayout;
  problem?: FileProblem;
  notices: RosterNotice[];
  errors: RowError[];
  /** The first few valid rows. */
  people: { line: number; email: string; name: string; role: Role; outcome: RosterOutcome }[];
  counts: Record<RosterOutcome, number>;
  newAdmins: number;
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
