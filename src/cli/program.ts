import { Command } from "commander";
import { readVersion } from "@/platform/package-root";

const FOOTER = `
Settings come from the environment and from .env in the working directory.
Exit codes: 0 done, 1 failed, 2 wrong usage, 130 interrupted.`;

/** Each action imports its own file, so that a command loads only what it needs. */
export function createProgram(): Command {
  const program = new Command("portero")
    .description("Sign-in and session control: one person, one session, and revoked means now.")
    .version(readVersion())
    .showHelpAfterError("Add --help for usage.")
    .addHelpText("afterAll", FOOTER)
    .exitOverride();

  program
    .command("migrate")
    .description("bring the database up to date, or resume a migration that was cut off")
    .action(async () => (await import("./migrate")).run());

  return program;
}
