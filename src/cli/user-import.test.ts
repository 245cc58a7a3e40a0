import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createTestDatabase } from "@/testing/database";
import { runPortero } from "@/testing/portero-process";
import { createTempDir } from "@/testing/temp-dir";

const ROSTER =
  "Correo;Nombre;Perfil\nInes@example.org;Inés;Admin\nnope;X;\nkai@example.org;Kai;Mago\n";

function prepare(env = {}, roster = ROSTER) {
  const dir = createTempDir();
  const file = join(dir, "staff.csv");
  writeFileSync(file, roster);
  const portero = (...args) => runPortero(args, { DATA_DIR: join(dir, "data"), ...env });
  return { dir, portero, run: (...flags) => portero("user", "import", file, ...flags) };
}

test("a dry run reports people and bad rows, and touches no data", async () => {
  const { dir, run } = prepare();
  const { code, stdout } = await run("--dry-run", "--json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    users: [{ email: "ines@example.org", name: "Inés", role: "admin" }],
    errors: [
      { line: 3, reason: "invalid_email" },
      { line: 4, reason: "unknown_role" },
    ],
  });
  const corrected = await run(
    "--dry-run",
    "--skip-invalid",
    "--column",
    "role=",
    "--column",
    "name=2",
  );
  expect(corrected).toMatchObject({ code: 0, stderr: "Line 3: “nope” is not an email address.\n" });
  expect(corrected.stdout).toContain("kai@example.org\tKai\tuser");
  expect(readdirSync(dir)).toEqual(["staff.csv"]);
});

test("a question stops the import until a flag answers it", async () => {
  const roster =
    "Year 2\nName,Sukunimi,Email,Status,Room\nIda,Solé,ida@example.org,Away,4\nKai,Paz,kai@example.org,Active,4\n";
  const { run } = prepare({}, roster);
  const asked = await run("--skip-invalid", "--json");
  expect(asked.code).toBe(1);
  expect(JSON.parse(asked.stdout)).toMatchObject({
    users: [],
    errors: [
      { reason: "unused_name", message: expect.stringContaining("--ignore-column 2") },
      { reason: "unknown_status", column: "Status" },
    ],
    unusedColumns: ["Sukunimi", "Room"],
    passedOver: [{ line: 1, value: "Year 2" }],
  });
  const answers = ["--dry-run", "--value", "Status:away=disabled"];
  const { stdout } = await run(...answers, "--column", "last_name=2");
  expect(stdout).toContain("Not used: Room\nValues of Status:\n  Away · 1 row = disabled");
  expect(stdout).toContain("ida@example.org\tIda Solé\tuser\tdisabled");
  expect(stdout).toContain("2 new, 1 of them disabled, 0 admins.");
  const ignored = await run(...answers, "--ignore-column", "Sukunimi", "--json");
  expect(JSON.parse(ignored.stdout).users).toMatchObject([
    { name: "Ida", active: false },
    { name: "Kai", active: true },
  ]);
});

test("imports all or nothing, and hands out each link once", async () => {
  const database = await createTestDatabase();
  onTestFinished(database.drop);
  const { dir, portero, run } = prepare({ DATABASE_URL: database.url });
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining("--skip-invalid") });
  const printed = await run("--skip-invalid");
  expect(printed.stdout).toContain("1 user added, 0 already here, 2 rows skipped.");
  expect(printed.stdout).toContain("1 new, 0 of them disabled, 1 admin.");
  expect(printed.stdout).toMatch(/ines@example.org\thttp.+\/invitation\?token=/);

  const links = join(dir, "links.csv");
  const flags = ["--skip-invalid", "--column", "role=", "--links", links, "--json"];
  expect(JSON.parse((await run(...flags)).stdout)).toMatchObject({
    summary: { created: 1, existing: 1, invited: 1 },
    invitations: [],
  });
  expect((await run(...flags)).stderr).toContain("--links must name a new file");
  expect(readFileSync(links, "utf8")).toMatch(/\nkai@example.org,Kai,http.+token=/);
  expect(statSync(links).mode & 0o777).toBe(0o600);
  expect(JSON.parse((await portero("user", "list", "--json")).stdout)).toMatchObject([
    { email: "ines@example.org", role: "admin" },
    { email: "kai@example.org", role: "user" },
  ]);
});

test("a sync lists its changes, and disables over a fifth only with their number", async () => {
  const database = await createTestDatabase();
  onTestFinished(database.drop);
  const lastYear = "Name,Username,Class\nIda Solé,ida,1A\nKai Vidal,kai,1A";
  const { dir, portero, run } = prepare({ DATABASE_URL: database.url }, lastYear);
  expect(JSON.parse((await run("--json")).stdout)).toMatchObject({
    users: [{ email: null, username: "ida", groups: ["1A"], active: true }, { username: "kai" }],
    unusedColumns: [],
  });

  writeFileSync(join(dir, "staff.csv"), "Name,Username,Class\nIda Paz,ida,2A");
  const flags = ["--sync", "--disable-unlisted", "1a"];
  const refused = await run(...flags);
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--confirm-disable 1"),
  });
  expect(refused.stdout).toContain("disable\tkai\tKai Vidal\tnot in the file");
  expect(refused.stdout).toContain("update\tida\tIda Solé\tname Ida Solé → Ida Paz; joins 2A");
  expect((await run(...flags, "--confirm-disable", "1")).stdout).toContain(
    "1 updated, 1 disabled.",
  );
  expect(JSON.parse((await portero("user", "list", "--json")).stdout)).toMatchObject([
    { name: "Ida Paz", active: true },
    { name: "Kai Vidal", active: false },
  ]);
});

test("a missing file or a wrong flag gets one plain sentence", async () => {
  const { portero, run } = prepare();
  const answers = await Promise.all([
    portero("user", "import", "/no/such.csv"),
    run("--column", "mail=1"),
    run("--encoding", "morse"),
    run("--disable-unlisted", "1A"),
    run("--ignore-line", "last"),
  ]);
  expect(answers).toMatchObject([
    { code: 1, stderr: "Cannot read /no/such.csv (ENOENT).\n" },
    { code: 1, stderr: expect.stringMatching(/^--column takes .+email/) },
    { code: 1, stderr: expect.stringMatching(/^--encoding takes .+windows-1250/) },
    { code: 1, stderr: expect.stringContaining("need --sync") },
    { code: 1, stderr: "--ignore-line takes the number of a line.\n" },
  ]);
});
