/** Why a server that answers cannot write. The names are public. */
export const WRITE_FAULTS = ["storage_full", "read_only", "writes_stalled"] as const;
export type WriteFault = (typeof WRITE_FAULTS)[number];

/** For operators. Each completes the sentence "The database …". */
export const WRITE_FAULT_ADVICE: Record<WriteFault, string> = {
  storage_full: "has a full disk or table: free some space, or raise its limit",
  read_only:
    "is read-only for this account: turn off read_only, give back the right to write, or point DATABASE_URL at the primary",
  writes_stalled:
    "does not finish writes: look for a full disk under its binary log, or a lock that a backup holds",
};

// By number, because the driver's names follow MySQL where MariaDB differs.
const TABLE_FULL = 1114;
const DISK_FULL = 1021;
const COMMAND_DENIED = 1142;
// A read-only table, `read_only`, a read-only transaction, read-only mode, `innodb_read_only`.
const READ_ONLY = new Set([1036, 1290, 1792, 1836, 1874]);
// These quote the system's error: creating or writing a file or table, the engine, and a commit.
const QUOTES_SYSTEM_ERROR = new Set([1, 3, 1004, 1005, 1026, 1030, 1180]);
// Matches `errno: 28` or `Got error 135`: ENOSPC, EFBIG and EDQUOT, and the engine's own "no more
// room" for records and for indexes.
const NO_SPACE = /\b(errno|errcode|error):? (28|27|122|135|136)\b/i;
/** Matches `Errcode: 30`, which is EROFS. */
const READ_ONLY_FILE_SYSTEM = /\b(errno|errcode|error):? 30\b/i;

/** Reads a server's error. Nothing of its message, which can hold a secret, is kept. */
export function findWriteFault(errno: number, message: string): WriteFault | undefined {
  if (READ_ONLY.has(errno)) return "read_only";
  // Some hosting services take these rights away from a database that is over its quota.
  if (errno === COMMAND_DENIED && /^(INSERT|UPDATE)\b/.test(message)) return "read_only";
  // A query's temporary table says nothing about the room for revocations.
  if (/#sql|\(temporary\)/.test(message)) return undefined;
  if (errno === TABLE_FULL || errno === DISK_FULL) return "storage_full";
  if (!QUOTES_SYSTEM_ERROR.has(errno)) return undefined;
  if (NO_SPACE.test(message)) return "storage_full";
  return READ_ONLY_FILE_SYSTEM.test(message) ? "read_only" : undefined;
}
