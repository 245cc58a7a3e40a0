import { type Command, Option } from "commander";

const USER = "the user's email address or user name";

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addUserCommands(user: Command): void {
  withProfileOptions(user.command("create"))
    .description("create a user, and print their temporary password")
    .requiredOption("--name <name>", "the name to show")
    .addOption(roleOption().default("user"))
    .option("--password-stdin", "read the user's own password from standard input instead")
    .action(async (flags) => (await import("./user")).create(flags));

  withProfileOptions(user.command("update"))
    .summary("change a user's names, role or end date")
    .description(
      'Change a user\'s names, role or end date. An empty value, such as --ends-at "", removes one.',
    )
    .argument("<user>", USER)
    .option("--name <name>", "the name to show")
    .addOption(roleOption())
    .action(async (name, flags) => (await import("./user")).update(name, flags));

  user
    .command("list")
    .description("list users")
    .option("--search <text>", "only those with this in their name, user name or email address")
    .option("--group <name>", "only the members of this group")
    .option("--json", "print an array of users")
    .action(async (flags) => (await import("./user")).list(flags));

  user
    .command("import")
    .summary("add the people in a CSV, TSV, XLSX, ODS or XLS file")
    .description(
      "Add the people in a CSV, TSV, XLSX, ODS or XLS file, all or none. Existing users are left as they are, unless you add --sync. Those without a password hash get an invitation, which is mailed if mail is set up and otherwise printed.",
    )
    .argument("<file>", "a list with a column of names, and one of email addresses or user names")
    .option("--dry-run", "only check the file, and with --sync list every change")
    .option("--sync", "also update existing users' names, groups and end dates")
    .option(
      "--disable-unlisted <group>",
      "with --sync, disable this group's members who are not in the file (repeatable)",
      collect,
    )
    .option(
      "--confirm-disable <count>",
      "let a sync disable this many, although they are over a fifth",
    )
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
    .option("--ignore-line <line>", "pass over this line, such as a footer (repeatable)", collect)
    .option("--keep-line <line>", "take this line for a person, not a footer (repeatable)", collect)
    .option(
      "--value <column:value=meaning>",
      "say that a role or state means user, admin, active or disabled (repeatable)",
      collect,
    )
    .option("--roles-as-groups", "put each person in a group named after their role")
    .option(
      "--role-group <role=group>",
      "the same, with another group for this role (repeatable)",
      collect,
    )
    .option("--group-commas <split|keep>", "whether a comma separates groups or is part of a name")
    .option("--date-order <dmy|mdy|ymd>", "how to read an end date such as 01/07/31")
    .option("--time-zone <name>", "the zone of the end dates (default: this machine's)")
    .option("--skip-questions", "leave unused columns out and accept the likeliest reading")
    .option("--keep-damaged-text", "import names whose letters look damaged as they are")
    .option("--encoding <name>", "the file's encoding, such as windows-1250")
    .option("--sheet <name>", "the sheet to read from a workbook")
    .option("--links <file>", "write the invitation links to this new file, and mail none")
    .option("--reinvite", "make new links for those in the file who have never signed in")
    .action(async (file, flags) => (await import("./user-import")).run(file, flags));

  withUser(user.command("reset-password"))
    .description("end a user's sessions and tokens, and print a temporary password")
    .option("--clear-factors", "also remove their second factors and linked identities")
    .action(async (_user, flags, command) =>
      (await import("./user")).reset(userOf(command), flags),
    );

  withUser(user.command("disable"))
    .description("end a user's access at once")
    .action(async (_user, _flags, command) =>
      (await import("./user")).setActive(userOf(command), false),
    );

  withUser(user.command("enable"))
    .description("let a disabled user sign in again")
    .action(async (_user, _flags, command) =>
      (await import("./user")).setActive(userOf(command), true),
    );
}

function roleOption(): Option {
  return new Option("--role <role>", "what they may do").choices(["user", "admin"]);
}

function withProfileOptions(command: Command): Command {
  return command
    .option("--email <email>", "their email address")
    .option("--username <name>", "a user name, to sign in with besides or instead")
    .option("--given-name <name>", "their given name")
    .option("--family-name <name>", "their family name")
    .option("--ends-at <time>", "when their access ends, such as 2031-06-30T17:00:00+02:00");
}

/** Takes the user as an argument, or by the options that people know from `user create`. */
function withUser(command: Command): Command {
  return command
    .argument("[user]", USER)
    .option("--email <email>", "the same, as an option")
    .option("--username <name>", "the same, as an option");
}

function userOf(command: Command): string {
  const { email, username } = command.opts();
  const given = [command.args[0], email, username].filter(Boolean);
  return given.length === 1
    ? given[0]
    : command.error("error: give the user's email address or user name, once");
}
