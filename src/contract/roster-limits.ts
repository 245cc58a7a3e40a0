// What a roster file may hold. This file does not import zod, so pages load it cheaply.
import { MAX_NAME_LENGTH } from "./limits";

const MEGABYTE = 1024 * 1024;

export const MAX_ROSTER_ROWS = 100_000;
export const MAX_ROSTER_BYTES = 32 * MEGABYTE;
export const MAX_ROSTER_UNPACKED_BYTES = 128 * MEGABYTE;

/** The limits as the sentences in the catalogue quote them. */
export const ROSTER_LIMIT_VALUES = {
  rows: MAX_ROSTER_ROWS,
  megabytes: MAX_ROSTER_BYTES / MEGABYTE,
  unpackedMegabytes: MAX_ROSTER_UNPACKED_BYTES / MEGABYTE,
  nameLength: MAX_NAME_LENGTH,
};

export const ROSTER_FIELDS = [
  "email",
  "username",
  "name",
  "first_name",
  "middle_name",
  "last_name",
  "second_last_name",
  "role",
  "groups",
  "year",
  "end_date",
  "password_hash",
  "language",
  "active",
  "disabled",
  "fallback_email",
] as const;

/** A person is disabled if any of the columns says so, and joins the groups in all of them. */
export const MULTI_COLUMN_FIELDS: readonly (typeof ROSTER_FIELDS)[number][] = [
  "active",
  "disabled",
  "groups",
];

/** The order of day, month and year in a date such as 01/07/31. */
export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;

/** Whether a comma in a cell of groups separates two of them, or is part of a name. */
export const GROUP_COMMAS = ["split", "keep"] as const;

/** What a value in a column of roles, or of states, can mean. */
export const VALUE_MEANINGS = { role: ["user", "admin"], state: ["active", "disabled"] } as const;

export const ROSTER_ENCODINGS = [
  "utf-8",
  "utf-16le",
  "utf-16be",
  "utf-32le",
  "utf-32be",
  "windows-1252",
  "macintosh",
  "cp850",
  "windows-1250",
  "windows-1251",
  "windows-1253",
  "windows-1254",
  "windows-1255",
  "windows-1256",
  "windows-1257",
  "windows-1258",
  "windows-874",
  "shift_jis",
  "gb18030",
  "big5",
  "euc-kr",
] as const;
