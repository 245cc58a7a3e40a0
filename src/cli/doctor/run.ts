import { withDatabase } from "@/cli/database";
import { systemClock } from "@/platform/clock";
import { type Config, loadEnvironment, readConfig } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { checkDatabase } from "./check-database";
import { checkMail } from "./check-mail";
import { checkNode } from "./check-node";
import { checkDiskSpace, checkWrites } from "./check-storage";
import { checkAppUrl, checkProxy, checkServing } from "./check-urls";
import { type Finding, failed, warning } from "./finding";

export async function run({ json }: { json?: boolean }): Promise<void> {
  const findings = await examine().catch(asFailure("settings"));
  const lines = findings.map(
    ({ status, topic, text }) => `${status.padEnd(8)}${topic.padEnd(12)}${text}`,
  );
  console.log(json ? JSON.stringify(findings, null, 2) : lines.join("\n"));
  if (findings.some(({ status }) => status === "failed")) process.exitCode = 1;
}

async function examine(): Promise<Finding[]> {
  const settings = loadEnvironment().map((text) => warning("settings", text));
  const config = readConfig();
  const [database, mail, serving] = await Promise.all([
    examineDatabase(config).catch(asFailure("database")),
    checkMail(config),
    checkServing(config),
  ]);
  const node = checkNode(process.versions.node, systemClock.now());
  return [
    node,
    ...settings,
    ...database,
    ...(await checkDiskSpace(config)),
    mail,
    checkAppUrl(config),
    checkProxy(config),
    serving,
  ];
}

function examineDatabase(config: Config): Promise<Finding[]> {
  return withDatabase(config, async ({ urls }) => [
    ...(await checkDatabase(config, urls, systemClock)),
    ...(await checkWrites(config, urls)),
  ]);
}

function asFailure(topic: string): (error: unknown) => Finding[] {
  return (error) => {
    if (error instanceof OperatorError) return [failed(topic, error.message)];
    throw error;
  };
}
