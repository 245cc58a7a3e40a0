import { homedir } from "node:os";
import { delimiter, join, resolve, sep } from "node:path";
import type { LevelWithSilent } from "pino";
import { DEFAULT_COOKIE_PREFIX } from "@/contract/cookie-names";
import { decodeSettingsFile } from "./env-file/decode";
import { type Env, loadEnvFile, readSettingsFile } from "./env-file/load";
import { OperatorError } from "./operator-error";
import { type GroupMapping, SECRET_SETTINGS, type Settings, settingsSchema } from "./settings";
import { readSmtpConfig, type SmtpConfig } from "./smtp-config";

export type Config = {
  port: number;
  host: string;
  /** An origin: no path and no trailing slash. */
  appUrl: string;
  /** What the name of every cookie starts with, after any `__Host-`. */
  cookiePrefix: string;
  /** Whether a guarded app's page load may be redirected to renew its cookie. */
  renewAppCookies: boolean;
  /** Absolute. */
  dataDir: string;
  /** One URL for each node of the cluster. Empty means the private database. */
  databaseUrls: string[];
  databasePoolSize: number;
  /** How long `portero start` waits for a database that is not up yet. */
  databaseWaitSeconds: number;
  diskWarningMegabytes: number;
  /** For each user. 0 is no limit. */
  workSessionQuotaMegabytes: number;
  /** Absent means the one generated into the data directory. */
  sessionSecret: string | undefined;
  previousSessionSecret: string | undefined;
  trustedProxies: string[];
  /** Absent means that no mail is sent. */
  smtp: SmtpConfig | undefined;
  mailFrom: string;
  logLevel: LevelWithSilent;
  /** Threads that libuv has for hashing and file work. */
  threadPoolSize: number;
  metricsToken: string | undefined;
  oidc:
    | {
        issuer: string;
        clientId: string;
        clientSecret: string;
        name: string;
        allowedDomains: string[];
        createUsers: boolean;
        groups: { claim: string; mappings: GroupMapping[] } | undefined;
      }
    | undefined;
};

/** What the private database needs to know about this machine. */
export type Machine = {
  mariadbBinary: string | undefined;
  searchPath: string[];
  cacheDir: string;
  /** For child processes: the machine's own variables, without Portero's settings. */
  childEnv: NodeJS.ProcessEnv;
};

const LIBUV_DEFAULT_THREADS = 4;

export function readConfig(env: Env = process.env): Config {
  const settings = parseSettings(env);
  const appUrl = settings.APP_URL ?? new URL(`http://localhost:${settings.PORT}`).origin;
  return {
    port: settings.PORT,
    host: settings.HOST,
    appUrl,
    cookiePrefix: DEFAULT_COOKIE_PREFIX + (settings.COOKIE_NAMESPACE?.concat("_") ?? ""),
    renewAppCookies: settings.RENEW_APP_COOKIES,
    dataDir: resolveDataDir(settings.DATA_DIR),
    databaseUrls: settings.DATABASE_URL,
    databasePoolSize: settings.DATABASE_POOL_SIZE,
    databaseWaitSeconds: settings.DATABASE_WAIT_SECONDS,
    diskWarningMegabytes: settings.DISK_WARNING_MB,
    workSessionQuotaMegabytes: settings.WORK_SESSION_QUOTA_MB,
    sessionSecret: settings.SESSION_SECRET,
    previousSessionSecret: settings.SESSION_SECRET_PREVIOUS,
    trustedProxies: settings.TRUSTED_PROXIES,
    smtp: readSmtpConfig(settings),
    mailFrom: settings.MAIL_FROM ?? `Portero <portero@${new URL(appUrl).hostname}>`,
    logLevel: settings.LOG_LEVEL,
    threadPoolSize: settings.UV_THREADPOOL_SIZE ?? LIBUV_DEFAULT_THREADS,
    metricsToken: settings.METRICS_TOKEN,
    oidc: readOidc(settings),
  };
}

/** True under `npm run dev` only: the `portero` command sets NODE_ENV itself, whatever it was. */
export function isDevelopment(): boolean {
  return process.env.NODE_ENV === "development";
}

export function readMachine(env: Env = process.env): Machine {
  const inherited = Object.entries(env).filter(
    ([name]) => !(name.replace(/_FILE$/, "") in settingsSchema.shape),
  );
  return {
    mariadbBinary: env.MARIADB_BINARY || undefined,
    searchPath: (env.PATH ?? "").split(delimiter).filter(Boolean),
    cacheDir: join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "portero"),
    childEnv: { ...Object.fromEntries(inherited), LC_ALL: "C" } as Env as NodeJS.ProcessEnv,
  };
}

/** Adds the working directory's `.env` to the environment, and returns warnings about both. */
export function loadEnvironment(): string[] {
  return loadEnvFile(process.env, ".");
}

function parseSettings(env: Env): Settings {
  const given: Env = {};
  for (const name of Object.keys(settingsSchema.shape)) given[name] = env[name] || undefined;
  for (const name of SECRET_SETTINGS) {
    const file = env[`${name}_FILE`];
    if (!file) continue;
    if (given[name]) throw new OperatorError(`Set ${name} or ${name}_FILE, not both.`);
    given[name] = readSecretFile(name, file);
    if (!given[name]) throw new OperatorError(`${name}_FILE names ${file}, which is empty.`);
  }
  const result = settingsSchema.safeParse(given);
  if (result.success) return result.data;
  // The value is never repeated: it may hold a password.
  const [issue] = result.error.issues;
  throw new OperatorError(`${String(issue?.path[0])} must be ${issue?.message}.`);
}

function readSecretFile(name: string, file: string): string {
  const bytes = readSettingsFile(file, `${name}_FILE`);
  // A session secret may be random bytes, and any other reading of them would be another secret.
  const isText = !name.startsWith("SESSION_SECRET");
  return (isText ? decodeSettingsFile(bytes).text : bytes.toString()).trim();
}

function resolveDataDir(setting: string): string {
  const dataDir = resolve(setting);
  if (!dataDir.split(sep).includes("node_modules")) return dataDir;
  throw new OperatorError(
    `DATA_DIR must be outside node_modules, where the next install would delete it (it is ${dataDir}).`,
  );
}

function readOidc(settings: Settings): Config["oidc"] {
  const { OIDC_ISSUER: issuer, OIDC_CLIENT_ID: clientId } = settings;
  const { OIDC_CLIENT_SECRET: clientSecret } = settings;
  if (!issuer && !clientId && !clientSecret) return undefined;
  if (!issuer || !clientId || !clientSecret) {
    throw new OperatorError(
      "OIDC_ISSUER, OIDC_CLIENT_ID and OIDC_CLIENT_SECRET must be set together or not at all.",
    );
  }
  if (settings.OIDC_CREATE_USERS && settings.OIDC_ALLOWED_DOMAINS.length === 0) {
    throw new OperatorError(
      "OIDC_CREATE_USERS needs OIDC_ALLOWED_DOMAINS: accounts are created for those domains only.",
    );
  }
  return {
    issuer,
    clientId,
    clientSecret,
    name: settings.OIDC_NAME ?? new URL(issuer).hostname,
    allowedDomains: settings.OIDC_ALLOWED_DOMAINS,
    createUsers: settings.OIDC_CREATE_USERS,
    groups: settings.OIDC_GROUPS && {
      claim: settings.OIDC_GROUPS_CLAIM,
      mappings: settings.OIDC_GROUPS,
    },
  };
}
