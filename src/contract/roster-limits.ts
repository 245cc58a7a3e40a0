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
  "name",
  "first_name",
  "middle_name",
  "last_name",
  "second_last_name",
  "role",
  "password_hash",
  "language",
  "active",
  "disabled",
  "fallback_email",
] as const;

/** These can have several columns. A person is disabled if any of them says so. */
export const STATE_FIELDS: readonly (typeof ROSTER_FIELDS)[number][] = ["active", "disabled"];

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
