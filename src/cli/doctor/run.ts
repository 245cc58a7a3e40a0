import { loadConfig, withDatabase } from "@/cli/database";
import { systemClock } from "@/platform/clock";
import type { Config } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { checkAppUrl, checkProxy, checkServing } from "./check-addresses";
import { checkDatabase } from "./check-database";
import { checkMail } from "./check-mail";
import { type Finding, failed } from "./finding";

export async function run({ json }: { json?: boolean }): Promise<void> {
  const findings = await examine().catch(asFailure("settings"));
  const lines = findings.map(
    ({ status, topic, text }) => `${status.padEnd(8)}${topic.padEnd(12)}${text}`,
  );
  console.log(json ? JSON.stringify(findings, null, 2) : lines.join("\n"));
  if (findings.some(({ status }) => status === "failed")) process.exitCode = 1;
}

async function examine(): Promise<Finding[]> {
  const config = loadConfig();
  const [database, mail, serving] = await Promise.all([
    examineDatabase(config).catch(asFailure("database")),
    checkMail(config),
    checkServing(config),
  ]);
  return [...database, mail, checkAppUrl(config), checkProxy(config), serving];
}

function examineDatabase(config: Config): Promise<Finding[]> {
  return withDatabase(config, ({ urls }) => checkDatabase(config, urls, systemClock));
}

function asFailure(topic: string): (error: unknown) => Finding[] {
  return (error) => {
    if (error instanceof OperatorError) return [failed(topic, error.message)];
    throw error;
  };
}
