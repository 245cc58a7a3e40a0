import type { Command } from "commander";

const NAME = "the group's name";
const USERS = "the users' email addresses or user names";
const SET = "override a key of the policy, such as idleTimeoutSeconds=600 (repeatable)";

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function addGroupCommands(group: Command): void {
  group
    .command("list")
    .description("list groups")
    .option("--search <text>", "only those with this in their name")
    .option("--json", "print an array of groups")
    .action(async (flags) => (await import("./group")).list(flags));

  group
    .command("show")
    .description("show a group's overrides, apps, managers and members")
    .argument("<name>", NAME)
    .option("--json", "print the group")
    .action(async (name, flags) => (await import("./group")).show(name, flags));

  group
    .command("create")
    .description("create a group")
    .argument("<name>", NAME)
    .option("--set <key=value>", SET, collect)
    .option("--json", "print the group")
    .action(async (name, flags) => (await import("./group")).create(name, flags));

  group
    .command("update")
    .description("rename a group, or change what it overrides")
    .argument("<name>", NAME)
    .option("--name <name>", "its new name")
    .option("--set <key=value>", SET, collect)
    .option("--unset <key>", "stop overriding a key (repeatable)", collect)
    .action(async (name, flags) => (await import("./group")).update(name, flags));

  group
    .command("delete")
    .description("delete a group; its members keep their accounts")
    .argument("<name>", NAME)
    .action(async (name) => (await import("./group")).remove(name));

  group
    .command("add-members")
    .description("add users to a group, all or none")
    .argument("<name>", NAME)
    .argument("<users...>", USERS)
    .action(async (name, users) => (await import("./group")).join(name, users));

  group
    .command("remove-members")
    .description("remove users from a group")
    .argument("<name>", NAME)
    .argument("<users...>", USERS)
    .action(async (name, users) => (await import("./group")).leave(name, users));

  group
    .command("set-managers")
    .description("make exactly these users the group's managers")
    .argument("<name>", NAME)
    .argument("[users...]", USERS)
    .option("--none", "leave it without managers")
    .action(async (name, users: string[], { none = false }, command: Command) => {
      if (none === users.length > 0) command.error("error: give either the managers or --none");
      return (await import("./group")).chooseManagers(name, users);
    });
}
