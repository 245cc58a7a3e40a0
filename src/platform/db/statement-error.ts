import { isDevelopment } from "@/platform/env";
import { type DatabaseError, toDatabaseError } from "./errors";

/** In development the message also has the server's own words, and the SQL without its values. */
export function toStatementError(error: Error, sql: string): DatabaseError {
  const failure = toDatabaseError(error);
  if (isDevelopment()) failure.message += `: ${error.message}\n  ${sql}`;
  return failure;
}
