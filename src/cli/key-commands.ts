import { type Command, Option } from "commander";

export function addKeyCommands(key: Command): void {
  key
    .command("create")
    .description("make a key and print it, this once")
    .requiredOption("--name <name>", "what the audit trail calls it")
    .addOption(
      new Option("--scope <scope>", "read: admin queries; users: also users and groups; scim: SCIM")
        .choices(["read", "users", "scim"])
        .makeOptionMandatory(),
    )
    .option("--expires-at <time>", "when it stops working, such as 2031-06-30T17:00:00Z")
    .option("--requests-per-minute <count>", "its rate limit")
    .option("--json", "print {key, apiKey}")
    .action(async (flags) => (await import("./key")).create(flags));

  key
    .command("list")
    .description("list keys, without their secrets")
    .option("--json", "print an array of keys")
    .action(async (flags) => (await import("./key")).list(flags));

  key
    .command("revoke")
    .description("revoke a key, from its next request")
    .argument("<key>", "its id, or its name if no other active key has that")
    .action(async (idOrName) => (await import("./key")).revoke(idOrName));
}
