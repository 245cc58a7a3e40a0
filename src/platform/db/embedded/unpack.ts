import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";

type Run = (program: string, args: string[]) => Promise<string>;

/** Unpacks a package and the dependencies that this machine lacks into `root`, installing nothing. */
export async function unpackDebianPackage(
  name: string,
  root: string,
  env: NodeJS.ProcessEnv,
): Promise<void> {
  await mkdir(dirname(root), { recursive: true });
  const workDir = await mkdtemp(`${root}.partial-`);
  const run: Run = (program, args) => runProgram(program, args, workDir, env);
  try {
    await download(run, name, []).catch(async () => {
      // The machine's package lists are missing or stale, and only root may refresh those.
      await mkdir(join(workDir, "lists/partial"), { recursive: true });
      const ownLists = ["-o", `Dir::State::Lists=${workDir}/lists`, "-o", `Dir::Cache=${workDir}`];
      // One unreachable source fails the update, though the others may have what is needed.
      await run("apt-get", [...ownLists, "update"]).catch(() => undefined);
      await download(run, name, ownLists);
    });
    for (const file of await readdir(workDir)) {
      if (file.endsWith(".deb")) await run("dpkg", ["-x", file, "root"]);
    }
    await rename(join(workDir, "root"), root).catch((error: unknown) => {
      // Another process may have finished first.
      if (!existsSync(root)) throw error;
    });
  } finally {
    await rm(workDir, { recursive: true, force: true });
  }
}

export function listLibraryDirs(root: string): string[] {
  return [join(root, "usr/lib"), join(root, "lib")]
    .filter((dir) => existsSync(dir))
    .flatMap((dir) =>
      readdirSync(dir)
        .filter((name) => name.includes("-linux-"))
        .map((name) => join(dir, name)),
    );
}

async function download(run: Run, name: string, options: string[]): Promise<void> {
  const plan = await run("apt-get", [...options, "-s", "--no-install-recommends", "install", name]);
  // "Inst name (version …" is a missing package, while "Inst name [old] (new …" is an upgrade.
  const missing = plan.match(/(?<=^Inst )\S+(?= \()/gm) ?? [];
  await run("apt-get", [...options, "download", ...new Set([name, ...missing])]);
}

function runProgram(
  program: string,
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      reject(new Error(`${program}: ${stderr.trim().split("\n").at(-1) || error.code}`));
    });
  });
}
