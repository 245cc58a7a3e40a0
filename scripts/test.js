// Usage: test.js SUITE… -- [arguments for the runner]
// With TEST_REPORT_DIR, each suite also leaves a JSON report there.
import { join } from "node:path";
import { ensureBrowser } from "./lib/browser.js";
import { ensurePagesBuilt, ensureServerBuilt } from "./lib/build.js";
import { ensureInstalled } from "./lib/install.js";
import { fail, run, toolPath } from "./lib/shell.js";

const separator = process.argv.indexOf("--");
const runnerArgs = process.argv.slice(separator + 1);
const reportDir = process.env.TEST_REPORT_DIR;

function runVitest(suite, ...options) {
  const reporters = reportDir
    ? ["--reporter=default", "--reporter=json", `--outputFile.json=${join(reportDir, suite)}.json`]
    : [];
  const args = [toolPath("vitest"), "run", ...options, ...reporters, ...runnerArgs];
  return run(process.execPath, args);
}

async function runPlaywright(suite) {
  await ensureBrowser();
  await ensurePagesBuilt();
  const reporters = reportDir ? ["--reporter=list,json"] : [];
  const env = { ...process.env };
  if (reportDir) env.PLAYWRIGHT_JSON_OUTPUT_FILE = `${join(reportDir, suite)}.json`;
  const args = [toolPath("playwright"), "test", ...reporters, ...runnerArgs];
  return run(process.execPath, args, { env });
}

const runners = {
  unit: (suite) => runVitest(suite),
  mysql: (suite) => runVitest(suite, "--mode=mysql"),
  faults: (suite) => runVitest(suite, "--config=faults/vitest.config.ts"),
  e2e: runPlaywright,
};

ensureInstalled();
await ensureServerBuilt();
const failed = [];
for (const suite of process.argv.slice(2, separator)) {
  if (!(await runners[suite](suite))) failed.push(suite);
}
if (failed.length > 0) fail(`Failed: ${failed.join(", ")}`);
