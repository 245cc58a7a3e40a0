import { Command, InvalidArgumentError, Option } from "commander";
import type { ChainHead } from "@/core/audit/verify";
import { readVersion } from "@/platform/package-root";
import { addGroupCommands } from "./group-commands";
import { addKeyCommands } from "./key-commands";
import { addSigningKeyCommands } from "./signing-key-commands";
import { addUserCommands } from "./user-commands";

const FOOTER = `
Settings come from the environment and from .env in the working directory.
Exit codes: 0 done, 1 failed, 2 wrong usage, 130 interrupted.`;

/** Defines the commands. Each imports its own file, so that it loads only what it needs. */
export function createProgram(): Command {
  const program = new Command("portero")
    .description("Sign-in and session control: one person, one session, and revoked means now.")
    .version(readVersion())
    .showHelpAfterError("Add --help for usage.")
    .addHelpText("afterAll", FOOTER)
    .exitOverride();

  program
    .command("start")
    .description("start the database, migrate and serve, until Ctrl-C")
    .option("--no-pages", "serve only the API")
    .addOption(new Option("--dev", "reload pages as they change").hideHelp())
    .action(async (flags) => (await import("./start")).run(flags));

  program
    .command("migrate")
    .description("bring the database up to date, or resume a migration that was cut off")
    .action(async () => (await import("./migrate")).run());

  program
    .command("seed")
    .summary("create a test user, a test admin and sample data")
    .description(
      "Create a test user, a test admin and sample data, and print their random passwords. Running it again replaces them. It refuses a database that holds real users.",
    )
    .option("--json", "print {user, admin}, each with email and password")
    .action(async (flags) => (await import("./seed")).run(flags));

  addUserCommands(program.command("user").description("create, list, rescue and import users"));
  addGroupCommands(program.command("group").description("manage groups and their members"));
  addKeyCommands(program.command("key").description("make, list and revoke API keys"));
  addSigningKeyCommands(
    program.command("signing-key").description("list and rotate the keys that sign ID tokens"),
  );

  program
    .command("doctor")
    .summary("check the installation, and say how to mend it")
    .description(
      "Check the database, migrations, secret, clock, mail, APP_URL and proxy settings, and say how to mend each. It exits with 1 if a check fails, and with 0 if there are only warnings.",
    )
    .option("--json", "print an array of {status, topic, text}")
    .action(async (flags) => (await import("./doctor/run")).run(flags));

  program
    .command("backup")
    .summary("write a consistent copy of the database")
    .description(
      "Write a consistent copy of the database, also while the server runs. The secret is not in it: keep that too.",
    )
    .argument("<file>", "where to write it (gzipped JSON lines)")
    .option("--force", "replace the file if it exists")
    .action(async (file, flags) => (await import("./backup")).run(file, flags));

  program
    .command("restore")
    .summary("fill an empty database from a backup")
    .description(
      "Fill an empty database, private or external, from a backup. Stop the server first, and have the backup's secret in place. All sessions, tokens, API keys and links end, and changes made since the backup are undone.",
    )
    .argument("<file>", "a file written by portero backup")
    .action(async (file) => (await import("./restore")).run(file));

  program
    .command("cleanup")
    .description("delete expired records now, as the server does every hour")
    .option("--json", "print the counts as JSON")
    .action(async (flags) => (await import("./cleanup")).run(flags));

  program
    .command("audit")
    .description("check the audit log")
    .command("verify")
    .description("check that no event was changed or removed; exits with 1 if one was")
    .option("--head <sequence:hash>", "a head printed earlier, to detect a rollback", parseHead)
    .option("--json", "print the report as JSON")
    .action(async (flags) => (await import("./audit-verify")).run(flags));

  return program;
}

function parseHead(text: string): ChainHead {
  const [, sequence, hash] = /^(\d{1,15}):(\S+)$/.exec(text) ?? [];
  if (!hash) throw new InvalidArgumentError("Give it as `portero audit verify` printed it.");
  return { sequence: Number(sequence), hash };
}
