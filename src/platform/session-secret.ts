import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { randomSecret } from "./crypto";
import type { Config } from "./env";

export function secretFilePath(dataDir: string): string {
  return join(dataDir, "session-secret");
}

/** The configured secret, or else the one that is generated once into the data directory. */
export async function loadSessionSecret({ sessionSecret, dataDir }: Config): Promise<string> {
  if (sessionSecret) return sessionSecret;
  const path = secretFilePath(dataDir);
  const stored = await readFile(path, "utf8").catch(ignoreErrorCode("ENOENT"));
  if (stored) return stored.trim();

  // Linking publishes the whole file or nothing, and only the first of two racing commands wins.
  const draft = `${path}.${randomSecret(6)}`;
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  await writeFile(draft, `${randomSecret(48)}\n`, { mode: 0o600, flush: true });
  await link(draft, path).catch(ignoreErrorCode("EEXIST"));
  await rm(draft);
  return (await readFile(path, "utf8")).trim();
}

function ignoreErrorCode(code: string): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (error.code !== code) throw error;
  };
}
