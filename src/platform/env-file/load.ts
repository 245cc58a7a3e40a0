import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { OperatorError } from "@/platform/operator-error";
import { SECRET_SETTINGS, settingsSchema } from "@/platform/settings";
import { decodeSettingsFile } from "./decode";
import { findIntendedSetting, findMisspeltSetting } from "./near-miss";
import { type Assignment, parseEnvFile } from "./parse";

export type Env = Record<string, string | undefined>;

const SETTINGS = [
  ...Object.keys(settingsSchema.shape),
  ...SECRET_SETTINGS.map((name) => `${name}_FILE`),
];
const READ_BY_NODE = ["NODE_EXTRA_CA_CERTS", "NODE_OPTIONS", "UV_THREADPOOL_SIZE"];
/** Names that `.env` gets by mistake: Notepad adds an extension, and file managers resist a dot. */
const MISNAMED_FILES = [".env.txt", "env.txt"];

/** `label` names the file in the error. */
export function readSettingsFile(file: string, label: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new OperatorError(`${label} ${file} cannot be read (${code}).`);
  }
}

/** Why an assignment may not do what its writer meant, as the rest of "Line 3 of .env …". */
function findWarning(
  { name, value, cutAtHash }: Assignment,
  { env, guessed, last }: { env: Env; guessed: boolean; last: Assignment | undefined },
): string | undefined {
  if (READ_BY_NODE.includes(name)) {
    return `sets ${name}, which Node reads before .env: set it in the real environment`;
  }
  if (!SETTINGS.includes(name)) {
    const intended = findIntendedSetting(name, SETTINGS);
    return intended && `sets ${name}, which Portero does not read. Did you mean ${intended}?`;
  }
  if (last?.value !== value) return `is not used, because line ${last?.line} sets ${name} again`;
  if (value && env[name] === "") return `is not used, because the environment sets ${name} empty`;
  if (cutAtHash) return `ends ${name} at its #: put the value in quotes if more belongs to it`;
  if (/^[“”„‘’«]/.test(value)) return `has curly quotes, which become part of ${name}`;
  // Matches `${HOME}/data` or `$(cat secret)`.
  if (/\$\{\w+\}|^\$\(.*\)$/.test(value)) return `has a variable or command, which is not expanded`;
  if (guessed && /[^\0-\x7f]/.test(value)) return "is not UTF-8, and was read as Windows-1252";
  return undefined;
}

function listEnvironmentWarnings(env: Env): string[] {
  return Object.keys(env).flatMap((name) => {
    const intended = !SETTINGS.includes(name) && findMisspeltSetting(name, SETTINGS);
    if (!intended || env[intended]) return [];
    return `The environment sets ${name}, which Portero does not read. Did you mean ${intended}?`;
  });
}

/** Adds `dir`'s `.env` to `env`, where a variable that is already set wins. Returns warnings. */
export function loadEnvFile(env: Env, dir: string): string[] {
  const warnings = listEnvironmentWarnings(env);
  const file = join(dir, ".env");
  if (!existsSync(file)) {
    const misnamed = MISNAMED_FILES.filter((name) => existsSync(join(dir, name)));
    return [...warnings, ...misnamed.map((name) => `${name} is not read: rename it to .env.`)];
  }

  const { text, guessed } = decodeSettingsFile(readSettingsFile(file, "The file"));
  const assignments = parseEnvFile(text, SETTINGS);
  const lastByName = new Map(assignments.map((assignment) => [assignment.name, assignment]));
  for (const assignment of assignments) {
    const warning = findWarning(assignment, {
      env,
      guessed,
      last: lastByName.get(assignment.name),
    });
    if (warning)
      warnings.push(`Line ${assignment.line} of .env ${warning.replace(/(?<!\?)$/, ".")}`);
  }
  for (const { name, value } of lastByName.values()) env[name] ??= value;
  return warnings;
}
