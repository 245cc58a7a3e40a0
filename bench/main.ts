import { readdirSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Bench } from "./lib/bench";
import { openBench } from "./lib/open-bench";
import { printRows, type Row } from "./lib/report";

/** What each file in scenarios/ exports. Its name is the scenario's. */
type Scenario = { run(bench: Bench): Promise<Row[]> };

/** The order of the table. Scenarios that are not named here come last. */
const ORDER =
  "cookie me token floor sign-in rush streams logouts scale lists memory login-js start".split(" ");
const rank = (name: string) => (ORDER.includes(name) ? ORDER.indexOf(name) : ORDER.length);

const known = readdirSync(join(import.meta.dirname, "scenarios"))
  .map((file) => file.replace(/\.ts$/, ""))
  .sort((left, right) => rank(left) - rank(right));

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: "boolean", default: false },
    keep: { type: "string" },
    profile: { type: "string" },
  },
});
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no scenario "${unknown}": choose from ${known.join(", ")}.`);
  process.exit(2);
}

const bench = await openBench(options);
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => bench.close().finally(() => process.exit(130)));
}

const rows: Row[] = [];
for (const name of positionals.length > 0 ? positionals : known) {
  console.error(`[${Math.round(process.uptime())} s] ${name}`);
  try {
    const scenario: Scenario = await import(`./scenarios/${name}.ts`);
    rows.push(...(await scenario.run(bench)));
  } catch (error) {
    console.error(error);
    rows.push({ measure: name, result: "the scenario failed: see above", met: false });
    process.exitCode = 1;
  }
  await bench.endScenario();
}
printRows(rows, { database: bench.databaseVersion, quick: options.quick });
await bench.close();
process.exit();
