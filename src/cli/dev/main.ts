import { Interrupted } from "@/cli/signals";
import { loadEnvironment, readConfig } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import type { Project } from "./project";
import { resetDatabase } from "./reset";
import { watchAndServe } from "./watch";

/** Runs `npm run dev` and returns its exit code. Arguments but `reset` go to `portero start`. */
export async function main(args: string[], project: Project): Promise<number> {
  try {
    // The server prints the warnings.
    loadEnvironment();
    if (args[0] === "reset") await resetDatabase(readConfig());
    else await watchAndServe(readConfig(), project, args);
    return 0;
  } catch (error) {
    if (error instanceof Interrupted) return 130;
    console.error(error instanceof OperatorError ? error.message : error);
    return 1;
  }
}
