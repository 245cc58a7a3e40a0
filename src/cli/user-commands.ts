import { type Command, Option } from "commander";

const EMAIL = "the user's email address";

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addUserCommands(user: Command): void {
  user
    .command("create")
    .description("create a user, and print their temporary password")
    .requiredOption("--email <email>", EMAIL)
    .requiredOption("--name <name>", "the name to show")
    .addOption(
      new Option("--role <role>", "what they may do").choices(["user", "admin"]).default("user"),
    )
    .option("--password-stdin", "read the user's own password from standard input instead")
    .action(async (flags) => (await import("./user")).create(flags));

  user
    .command("list")
    .description("list users")
    .option("--search <text>", "only those with this in their name or email address")
    .option("--group <name>", "only the members of this group")
    .option("--json", "print an array of users")
    .action(async (flags) => (await import("./user")).list(flags));

  user
    .command("import")
    .summary("add the people in a CSV, TSV, XLSX, ODS or XLS file")
    .description(
      "Add the people in a CSV, TSV, XLSX, ODS or XLS file, all or none. Existing users are left as they are. Those without a password hash get an invitation, which is mailed if mail is set up and otherwise printed.",
    )
    .argument("<file>", "a list with a column of email addresses and one of names")
    .option("--dry-run", "only check the file")
    .option("--skip-invalid", "import the valid rows although others are bad")
    .option("--json", "print {users, errors, unusedColumns} and more")
    .option(
      "--column <field=column>",
      "a field's heading or number, or nothing to leave it out (repeatable)",
      collect,
    )
    .option(
      "--ignore-column <column>",
      "leave out a column, by heading or number (repeatable)",
      collect,
    )
    .option(
      "--value <column:value=meaning>",
      "say that a role or state means user, admin, active or disabled (repeatable)",
      collect,
    )
    .option("--skip-questions", "leave unused columns out and accept the likeliest reading")
    .option("--keep-damaged-text", "import names whose letters look damaged as they are")
    .option("--encoding <name>", "the file's encoding, such as windows-1250")
    .option("--sheet <name>", "the sheet to read from a workbook")
    .option("--links <file>", "write the invitation links to this new file, and mail none")
    .option("--reinvite", "make new links for those in the file who have never signed in")
    .action(async (file, flags) => (await import("./user-import")).run(file, flags));

  withEmail(user.command("reset-password"))
    .description("end a user's sessions and tokens, and print a temporary password")
    .option("--clear-factors", "also remove their second factors and linked identities")
    .action(async (_email, flags, command) =>
      (await import("./user")).reset(emailOf(command), flags),
    );

  withEmail(user.command("disable"))
    .description("end a user's access at once")
    .action(async (_email, _flags, command) =>
      (await import("./user")).setActive(emailOf(command), false),
    );

  withEmail(user.command("enable"))
    .description("let a disabled user sign in again")
    .action(async (_email, _flags, command) =>
      (await import("./user")).setActive(emailOf(command), true),
    );
}

/** Takes the email as an argument or as --email, which people know from `user create`. */
function withEmail(command: Command): Command {
  return command.argument("[email]", EMAIL).option("--email <email>", "the same, as an option");
}

function emailOf(command: Command): string {
  const given = [command.args[0], command.opts().email].filter(Boolean);
  return given.length === 1
    ? given[0]
    : command.error("error: give the user's email address, once");
}
