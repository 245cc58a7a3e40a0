// Adds up the JSON reports of Vitest and Playwright in a folder.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const [dir] = process.argv.slice(2);
let passed = 0;
let failed = 0;

for (const name of readdirSync(dir)) {
  const report = JSON.parse(readFileSync(join(dir, name), "utf8"));
  if (report.stats) {
    passed += report.stats.expected;
    failed += report.stats.unexpected + report.stats.flaky + report.errors.length;
    continue;
  }
  // A file that cannot load, or whose set-up fails, has no failed test of its own.
  const brokenFiles = report.testResults.filter(
    (file) =>
      file.status === "failed" && !file.assertionResults.some((test) => test.status === "failed"),
  );
  passed += report.numPassedTests;
  failed += report.numFailedTests + brokenFiles.length;
}

console.log(`${passed} passed, ${failed} failed`);
