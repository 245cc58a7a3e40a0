import { z } from "zod";
import { Refusal } from "@/contract/reasons";
import { findDatabaseError } from "@/platform/db/errors";
import { WRITE_FAULT_ADVICE } from "@/platform/db/write-fault";
import { messageOf, toRefusal } from "@/server/errors";

/** One sentence for a failure that can be expected, and a stack for one that cannot. */
export function explain(error: unknown): string {
  if (error instanceof Refusal || error instanceof z.ZodError) return messageOf(toRefusal(error));
  // Drizzle's own message would show the query's parameters.
  const database = findDatabaseError(error);
  if (database?.writeFault) return `The database ${WRITE_FAULT_ADVICE[database.writeFault]}.`;
  if (database) return `The database failed (${database.code}): run \`portero doctor\`.`;
  if (!(error instanceof Error)) return String(error);
  const isFromSystem = "syscall" in error || "sqlState" in error || "fatal" in error;
  return isFromSystem ? `The command failed (${error.message}).` : (error.stack ?? error.message);
}
