// Installs Portero outside the checkout, from a tarball and from a git URL, and uses it there as a
// user without root and with an empty cache. The git URL gives what is committed.
// Usage: npm run test:package -- [tarball] [git] [--node 24]
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { report, root } from "./lib/shell.js";

const NOBODY = 65534;
const ADMIN = { email: "ada@example.com", password: "plum tractor violin 47" };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { node: { type: "string", multiple: true, default: [] } },
});
const workDir = fs.mkdtempSync(join(tmpdir(), "portero-package-"));
fs.chmodSync(workDir, 0o755);
const asUser = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

// The environment without the variables of `npm run`, which point at the checkout.
const installEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  ),
);

// With no Node headers to build against, a dependency that tries to compile fails the install.
installEnv.npm_config_nodedir = fs.mkdtempSync(join(workDir, "no-headers-"));

function npm(args, cwd) {
  const stdio = ["ignore", "pipe", "inherit"];
  return execFileSync("npm", [...args, "--loglevel=error"], {
    cwd,
    env: installEnv,
    stdio,
  }).toString();
}

function installInto(name, spec) {
  const dir = join(workDir, name);
  fs.mkdirSync(dir);
  fs.writeFileSync(join(dir, "package.json"), "{}");
  npm(["install", "--no-audit", "--no-fund", "--prefer-offline", spec], dir);
  return dir;
}

const sources = {
  tarball: () =>
    join(workDir, npm(["pack", "--pack-destination", workDir], root).trim().split("\n").at(-1)),
  git: () => `git+${pathToFileURL(root).href.replace(/\/$/, "")}`,
};

async function findFreePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function checkPagesAndSignIn(url) {
  const page = await fetch(`${url}/login`);
  assert.equal(page.status, 200);
  const assets = (await page.text()).match(/\/_next\/static\/[^"\\]+\.(js|css)/g) ?? [];
  assert.ok(assets.length > 0, "the page names its scripts");
  for (const asset of new Set(assets)) assert.equal((await fetch(url + asset)).status, 200, asset);

  const robots = await fetch(`${url}/robots.txt`, { redirect: "manual" });
  assert.match(await robots.text(), /^User-agent/);

  const login = await fetch(`${url}/api/trpc/auth.login`, {
    method: "POST",
    headers: { "content-type": "application/json", origin: url },
    body: JSON.stringify(ADMIN),
  });
  assert.equal((await login.json()).result?.data.status, "signed_in");
  const cookie = login.headers
    .getSetCookie()
    .map((line) => line.split(";")[0])
    .join("; ");
  const users = await fetch(`${url}/admin/users`, { headers: { cookie }, redirect: "manual" });
  assert.equal(users.status, 200);
}

async function checkInstallation(projectDir, nodeDir) {
  // The package stays read-only to a user without root, as it would under /opt.
  const home = fs.mkdtempSync(join(projectDir, "home-"));
  if (asUser.uid) fs.chownSync(home, NOBODY, NOBODY);
  const PORT = String(await findFreePort());
  const env = { HOME: home, PATH: [nodeDir, process.env.PATH].join(delimiter), PORT };
  const options = { cwd: home, env, ...asUser };
  const portero = (args, input) =>
    execFileSync("npx", ["--no", "--", "portero", ...args], { ...options, input });

  const server = spawn("npx", ["--no", "--", "portero", "start"], {
    ...options,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const closed = once(server, "close");
  try {
    await new Promise((resolve, reject) => {
      server.stdout.on("data", (text) => text.includes("Portero is ready") && resolve());
      closed.then(() => reject(new Error("portero start ended")));
    });
    const flags = ["--email", ADMIN.email, "--name", "Ada", "--role", "admin", "--password-stdin"];
    portero(["user", "create", ...flags], ADMIN.password);
    await checkPagesAndSignIn(`http://localhost:${PORT}`);
    // Reading XLS needs a worker's file, and a package that only the worker loads.
    fs.copyFileSync(join(root, "src/testing/workbooks/class.xls"), join(home, "class.xls"));
    const imported = portero(["user", "import", "class.xls", "--skip-invalid", "--json"]);
    assert.equal(JSON.parse(imported).users.length, 2);
    portero(["backup", "portero.backup"]);
    portero(["doctor"]);
  } finally {
    // Signals only npx, as a supervisor would. Its output closes once Portero has ended too.
    server.kill("SIGTERM");
    await closed;
  }
  assert.ok(fs.existsSync(join(home, ".data/session-secret")), "data is in .data");
  assert.ok(!fs.existsSync(join(home, ".data/run/mariadb.sock")), "the database has stopped");
  return execFileSync("node", ["--version"], options).toString().trim();
}

try {
  const otherNodes = values.node.map((major) =>
    join(installInto(`node-${major}`, `node@${major}`), "node_modules/node/bin"),
  );
  for (const source of positionals.length > 0 ? positionals : Object.keys(sources)) {
    report(`Installing from the ${source} source`);
    const projectDir = installInto(source, sources[source]());
    for (const nodeDir of [dirname(process.execPath), ...otherNodes]) {
      console.log(`ok: ${source}, Node ${await checkInstallation(projectDir, nodeDir)}`);
    }
  }
} finally {
  fs.rmSync(workDir, { recursive: true, force: true });
}
