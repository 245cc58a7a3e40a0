/** A database failure without its SQL, parameters or message, any of which can hold a secret. */
export class DatabaseError extends Error {
  constructor(
    readonly code: string,
    /** The server could not be reached, as opposed to refusing one statement. */
    readonly unavailable: boolean,
  ) {
    super(`database error ${code}`);
  }
}

// Shutting down, killed, out of connections, read-only, or a Galera node that is not ready.
const UNAVAILABLE_ERRNOS = new Set([1040, 1047, 1053, 1203, 1290, 1317, 1927]);
// Galera reports a lost certification as a deadlock, at times only on commit.
const CONFLICT_CODES = new Set(["ER_LOCK_DEADLOCK", "ER_CHECKREAD", "ER_ERROR_DURING_COMMIT"]);

export function toDatabaseError(error: unknown): DatabaseError {
  if (error instanceof DatabaseError) return error;
  const { code, errno, fatal } = error as { code?: string; errno?: number; fatal?: boolean };
  const fromServer = errno !== undefined && errno > 0 && !fatal;
  return new DatabaseError(code ?? `${errno}`, !fromServer || UNAVAILABLE_ERRNOS.has(errno));
}

/** Drizzle and tRPC each wrap the error that they catch. */
export function findDatabaseError(error: unknown): DatabaseError | undefined {
  if (error instanceof DatabaseError) return error;
  return error instanceof Error ? findDatabaseError(error.cause) : undefined;
}

export function isConflict(error: unknown): boolean {
  return CONFLICT_CODES.has(findDatabaseError(error)?.code ?? "");
}

export function isDuplicate(error: unknown): boolean {
  return findDatabaseError(error)?.code === "ER_DUP_ENTRY";
}
