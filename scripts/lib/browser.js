import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fail, report, run, toolPath } from "./shell.js";

// The headless shell comes first: a full browser builds a whole window for every context.
const NAMES = [
  "chromium-headless-shell",
  "chromium",
  "chromium-browser",
  "google-chrome",
  "google-chrome-stable",
];
const MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";
const DOWNLOAD_TIMEOUT_MS = 180_000;

/** The browser of BROWSER_BINARY, else one on PATH, else Playwright's own. */
export async function findBrowser() {
  const setting = process.env.BROWSER_BINARY;
  if (setting && !existsSync(setting)) fail(`BROWSER_BINARY names ${setting}, which is missing.`);
  const { chromium } = await import("playwright");
  const candidates = [setting, ...NAMES.map(findOnPath), MAC_CHROME, chromium.executablePath()];
  return candidates.find((path) => path && existsSync(path));
}

export async function ensureBrowser() {
  for (const fetchBrowser of [downloadBrowser, installSystemPackage]) {
    if (await findBrowser()) return;
    fetchBrowser();
  }
  if (await findBrowser()) return;
  fail(
    "No browser was found: install Chromium (`sudo apt-get install chromium`), or set BROWSER_BINARY.",
  );
}

function findOnPath(name) {
  const dirs = (process.env.PATH ?? "").split(delimiter);
  return dirs.map((dir) => join(dir, name)).find((path) => existsSync(path));
}

function downloadBrowser() {
  report("Downloading Playwright's Chromium");
  const args = [toolPath("playwright"), "install", "--no-shell", "chromium"];
  run(process.execPath, args, { timeout: DOWNLOAD_TIMEOUT_MS, stdio: "ignore" });
}

function installSystemPackage() {
  if (process.getuid?.() !== 0 || !findOnPath("apt-get")) return;
  report("Installing Chromium");
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  run("apt-get", ["update", "-qq"], { env });
  // Older releases of Debian have no package of the shell.
  ["chromium-headless-shell", "chromium"].some((name) =>
    run("apt-get", ["install", "-y", "-qq", name], { env }),
  );
}
