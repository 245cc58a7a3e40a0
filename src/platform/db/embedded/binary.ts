import { existsSync, realpathSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { delimiter, dirname, join } from "node:path";
import { type Machine, readMachine } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { listLibraryDirs, unpackDebianPackage } from "./unpack";

export type Mariadb = {
  /** The path of `mariadbd`. */
  binary: string;
  /** The prefix that it is installed under. */
  baseDir: string;
  /** The environment to run it in. */
  env: NodeJS.ProcessEnv;
};

type Options = {
  /** Where to unpack when the user has no cache directory, as is usual for a service account. */
  fallbackCacheDir?: string;
  report?: (line: string) => void;
  machine?: Machine;
};

// Server programs are often outside an ordinary user's PATH.
const SYSTEM_DIRS = ["/usr/sbin", "/usr/libexec", "/usr/local/sbin", "/opt/homebrew/bin"];

const INSTALL_COMMANDS = {
  "apt-get": "sudo apt-get install mariadb-server-core",
  dnf: "sudo dnf install mariadb-server",
  pacman: "sudo pacman -S mariadb",
  zypper: "sudo zypper install mariadb",
  apk: "sudo apk add mariadb",
  brew: "brew install mariadb",
};

/** Finds an installed MariaDB server or, on Debian and Ubuntu, unpacks one without root rights. */
export async function findMariadb(options: Options = {}): Promise<Mariadb> {
  const machine = options.machine ?? readMachine();
  if (machine.mariadbBinary && !existsSync(machine.mariadbBinary)) {
    throw new OperatorError(`MARIADB_BINARY names ${machine.mariadbBinary}, which does not exist.`);
  }
  const installed =
    machine.mariadbBinary ?? findProgram("mariadbd", [...machine.searchPath, ...SYSTEM_DIRS]);
  if (installed) return describeBinary(installed, machine.childEnv);
  if (!findProgram("apt-get", machine.searchPath)) {
    throw new OperatorError(`MariaDB is not installed: ${adviseInstall(machine)}.`);
  }
  try {
    return await findUnpacked(machine, options);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new OperatorError(`MariaDB could not be fetched (${reason}): ${adviseInstall(machine)}.`);
  }
}

async function findUnpacked(machine: Machine, options: Options): Promise<Mariadb> {
  const cacheDir = await mkdir(machine.cacheDir, { recursive: true }).then(
    () => machine.cacheDir,
    (error: unknown) => options.fallbackCacheDir ?? Promise.reject(error),
  );
  const root = join(cacheDir, `mariadb-${process.arch}`);
  if (!existsSync(root)) {
    options.report?.(`Fetching MariaDB into ${root}`);
    await unpackDebianPackage("mariadb-server-core", root, machine.childEnv);
  }
  const LD_LIBRARY_PATH = listLibraryDirs(root).join(delimiter);
  return describeBinary(join(root, "usr/sbin/mariadbd"), { ...machine.childEnv, LD_LIBRARY_PATH });
}

function describeBinary(path: string, env: NodeJS.ProcessEnv): Mariadb {
  const binary = realpathSync(path);
  return { binary, baseDir: dirname(dirname(binary)), env };
}

function findProgram(name: string, dirs: string[]): string | undefined {
  return dirs.map((dir) => join(dir, name)).find((path) => existsSync(path));
}

function adviseInstall(machine: Machine): string {
  const known = Object.entries(INSTALL_COMMANDS).find(([manager]) =>
    findProgram(manager, machine.searchPath),
  );
  const install = known ? `run \`${known[1]}\`` : "install MariaDB 10.11 or later";
  return `${install}, or set DATABASE_URL to a MySQL or MariaDB server`;
}
