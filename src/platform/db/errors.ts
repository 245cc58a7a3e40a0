import { findWriteFault, type WriteFault } from "./write-fault";

/** A database failure without its SQL, parameters or message, any of which can hold a secret. */
export class DatabaseError extends Error {
  constructor(
    readonly code: string,
    /** The server could not serve for now, as opposed to finding fault with one statement. */
    readonly unavailable: boolean,
    readonly errno?: number,
    /** Given when the server answers but cannot write. */
    readonly writeFault?: WriteFault,
  ) {
    super(`database error ${code}`);
  }
}

// Out of connections, a Galera node that is not ready, shutting down, a wait for a lock or for
// the cluster that timed out, or killed.
const UNAVAILABLE_ERRNOS = new Set([1040, 1203, 1047, 1053, 1205, 1317, 1927]);
// The statement was turned away before it began. The first is Galera's "not ready".
const NOT_BEGUN_CODES = new Set([
  "ER_UNKNOWN_COM_ERROR",
  "ER_OPTION_PREVENTS_STATEMENT",
  "ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION",
  "ER_READ_ONLY_MODE",
  "ER_OPEN_AS_READONLY",
  "ER_INNODB_READ_ONLY",
  "ER_TABLEACCESS_DENIED_ERROR",
]);
// Galera reports a lost certification as a deadlock, at times only on commit.
const CONFLICT_CODES = new Set(["ER_LOCK_DEADLOCK", "ER_CHECKREAD", "ER_ERROR_DURING_COMMIT"]);

export function toDatabaseError(error: unknown): DatabaseError {
  if (error instanceof DatabaseError) return error;
  const { code, errno, fatal } = error as { code?: string; errno?: number; fatal?: boolean };
  const fromServer = errno !== undefined && errno > 0 && !fatal;
  const writeFault = fromServer ? findWriteFault(errno, (error as Error).message) : undefined;
  return new DatabaseError(
    code ?? `${errno ?? "CONNECTION_CLOSED"}`,
    !fromServer || UNAVAILABLE_ERRNOS.has(errno) || writeFault !== undefined,
    errno,
    writeFault,
  );
}

/** Finds the database error among an error's causes. Drizzle and tRPC each wrap what they catch. */
export function findDatabaseError(error: unknown): DatabaseError | undefined {
  if (error instanceof DatabaseError) return error;
  return error instanceof Error ? findDatabaseError(error.cause) : undefined;
}

export function isConflict(error: unknown): boolean {
  const failure = findDatabaseError(error);
  return failure !== undefined && !failure.writeFault && CONFLICT_CODES.has(failure.code);
}

/** Whether the fault lies with the server, so that another should be preferred. */
export function isHostFailure({ code, unavailable }: DatabaseError): boolean {
  return unavailable && code !== "ER_LOCK_WAIT_TIMEOUT";
}

export function wasNotBegun({ code }: DatabaseError): boolean {
  return NOT_BEGUN_CODES.has(code);
}

export function isDuplicate(error: unknown): boolean {
  return findDatabaseError(error)?.code === "ER_DUP_ENTRY";
}
