import type { Command } from "commander";

export function addSigningKeyCommands(signingKey: Command): void {
  signingKey
    .command("list")
    .description("list the published keys")
    .option("--json", "print an array of keys")
    .action(async (flags) => (await import("./signing-key")).list(flags));

  signingKey
    .command("rotate")
    .summary("add a key that takes over in a day")
    .description(
      "Add a key that is published now and signs from a day later, so that no app meets a key that it does not know. Running nodes follow without a restart.",
    )
    .option("--immediately", "after a leak: sign with the new key now, and delete all others")
    .option("--json", "print an array of keys")
    .action(async (flags) => (await import("./signing-key")).rotate(flags));
}
