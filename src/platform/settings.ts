import { isIP } from "node:net";
import { z } from "zod";
import { groupNameSchema } from "@/contract/groups";
import { normaliseText } from "@/contract/text";

// Every message here completes the sentence "NAME must be …".

function wholeNumber(min: number, max: number): z.ZodType<number, string> {
  const message = `a whole number from ${min} to ${max}`;
  return z
    .string()
    .regex(/^\s*\d+\s*$/, message)
    .transform(Number)
    .refine((value) => value >= min && value <= max, message);
}

function listOf(isItem: (item: string) => boolean, message: string): z.ZodType<string[]> {
  return z
    .string()
    .transform((text) => text.split(/[\s,]+/).filter(Boolean))
    .refine((items) => items.every(isItem), message)
    .default([]);
}

/** A value of the identity provider's groups claim, and the group that it stands for. */
export type GroupMapping = { value: string; name: string };

/** Reads `Staff,it-admins=IT`. A value may hold `=`, and `\,` stands for a comma. */
function readGroupMappings(text: string): GroupMapping[] {
  const entries = text.split(/(?<!\\),/).map((entry) => entry.replaceAll("\\,", ",").trim());
  return entries.filter(Boolean).map((entry) => {
    const at = entry.lastIndexOf("=");
    const name = entry.slice(at + 1).trim();
    return { value: at < 0 ? name : entry.slice(0, at).trim(), name: normaliseText(name) };
  });
}

function parseUrl(text: string, ...protocols: string[]): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url?.hostname && protocols.includes(url.protocol) ? url : undefined;
}

function isOrigin(text: string): boolean {
  const url = parseUrl(text, "http:", "https:");
  return url !== undefined && url.href === `${url.origin}/`;
}

function isIssuer(text: string): boolean {
  const url = parseUrl(text, "http:", "https:");
  // Given its discovery document's URL instead, the library would not check the issuer's name.
  if (!url || url.search || url.hash || url.pathname.includes("/.well-known/")) return false;
  return url.protocol === "https:" || isLoopbackHost(url.hostname);
}

function isTokenUrl(text: string): boolean {
  const url = parseUrl(text, "http:", "https:");
  if (!url || url.username || url.password) return false;
  return url.protocol === "https:" || isLoopbackHost(url.hostname);
}

export function isLoopbackHost(hostname: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i.test(hostname);
}

function isDatabaseUrl(text: string): boolean {
  const url = parseUrl(text, "mysql:", "mariadb:");
  // The path is one name, such as `/portero`, and every `%` begins an escape such as `%40`.
  return url !== undefined && /^\/[^/]+$/.test(url.pathname) && !/%(?![\da-f]{2})/i.test(text);
}

function isIpOrRange(text: string): boolean {
  // Splits `10.0.0.0/8` into its IP address and its optional prefix length.
  const [, ip = "", prefix = "0"] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const family = isIP(ip);
  return family !== 0 && Number(prefix) <= (family === 4 ? 32 : 128);
}

/** Matches `localhost` or `auth.example.com`. */
const HOST_NAME = /^[a-z\d]([a-z\d._-]*[a-z\d])?$/i;
/** Matches `portero@example.com` or `Portero <portero@example.com>`. */
const SENDER = /^([^\s<>@]+@[^\s<>@]+|[^<>\r\n]*<[^\s<>@]+@[^\s<>@]+>)$/;
const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

const secret = z.string().min(32, "at least 32 characters long (try `openssl rand -base64 32`)");

export const settingsSchema = z.object({
  PORT: wholeNumber(1, 65535).default(3000),
  HOST: z
    .string()
    .refine((host) => isIP(host) !== 0 || HOST_NAME.test(host), "an IP address or a host name")
    .default("127.0.0.1"),
  APP_URL: z
    .string()
    .refine(isOrigin, "an http or https address with no path, such as https://auth.example.com")
    .transform((text) => new URL(text).origin)
    .optional(),
  COOKIE_NAMESPACE: z
    .string()
    .regex(/^[a-z\d-]{1,32}$/i, "up to 32 letters, digits and hyphens, such as staging")
    .optional(),
  RENEW_APP_COOKIES: z.stringbool("true or false").default(true),
  DATA_DIR: z.string().default(".data"),
  DATABASE_URL: z
    .string()
    // Only a comma before another URL separates: one may also stand in a password or an option.
    .transform((text) => text.trim().split(/\s*,\s*(?=[a-z]+:\/\/)/))
    .refine(
      (urls) => urls.every(isDatabaseUrl),
      "of the form mysql://user:password@host:3306/database, with special characters percent-encoded",
    )
    .default([]),
  DATABASE_POOL_SIZE: wholeNumber(2, 500).default(10),
  DATABASE_WAIT_SECONDS: wholeNumber(0, 3600).default(60),
  DISK_WARNING_MB: wholeNumber(0, 1_000_000_000).default(1024),
  WORK_SESSION_QUOTA_MB: wholeNumber(0, 1_000_000_000).default(1024),
  MARIADB_BINARY: z.string().optional(),
  SESSION_SECRET: secret.optional(),
  SESSION_SECRET_PREVIOUS: secret.optional(),
  TRUSTED_PROXIES: listOf(
    isIpOrRange,
    "a comma-separated list of IP addresses or CIDR ranges, such as 127.0.0.1,10.0.0.0/8",
  ),
  SMTP_URL: z
    .string()
    .refine(
      (text) => parseUrl(text, "smtp:", "smtps:") !== undefined,
      "of the form smtp://user:password@host:587 or smtps://user:password@host:465",
    )
    .optional(),
  SMTP_REQUIRE_TLS: z.stringbool("true or false").optional(),
  SMTP_CA_FILE: z.string().optional(),
  SMTP_OAUTH_TOKEN_URL: z
    .string()
    .refine(isTokenUrl, "the provider's token URL, with https unless it is on this machine")
    .optional(),
  SMTP_OAUTH_CLIENT_ID: z.string().optional(),
  SMTP_OAUTH_CLIENT_SECRET: z.string().optional(),
  SMTP_OAUTH_REFRESH_TOKEN: z.string().optional(),
  SMTP_OAUTH_SCOPE: z.string().optional(),
  MAIL_FROM: z
    .string()
    .regex(SENDER, "an address, such as portero@example.com or Portero <portero@example.com>")
    .optional(),
  LOG_LEVEL: z.enum(LOG_LEVELS, `one of ${LOG_LEVELS.join(", ")}`).default("info"),
  UV_THREADPOOL_SIZE: wholeNumber(1, 1024).optional(),
  METRICS_TOKEN: z.string().min(16, "at least 16 characters long").optional(),
  OIDC_ISSUER: z
    .string()
    .refine(isIssuer, "the provider's issuer URL, with https unless it is on this machine")
    .optional(),
  OIDC_CLIENT_ID: z.string().optional(),
  OIDC_CLIENT_SECRET: z.string().optional(),
  OIDC_NAME: z.string().optional(),
  OIDC_ALLOWED_DOMAINS: listOf(
    (domain) => HOST_NAME.test(domain),
    "a comma-separated list of domains, such as example.com,example.org",
  ).transform((domains) => domains.map((domain) => domain.toLowerCase())),
  OIDC_CREATE_USERS: z.stringbool("true or false").default(false),
  OIDC_GROUPS: z
    .string()
    .transform(readGroupMappings)
    .refine(
      (mappings) =>
        mappings.every(({ value, name }) => value && groupNameSchema.safeParse(name).success),
      "a comma-separated list of group names or VALUE=NAME pairs, such as Staff,it-admins=IT",
    )
    .optional(),
  OIDC_GROUPS_CLAIM: z.string().default("groups"),
});

export type Settings = z.output<typeof settingsSchema>;

/** Each of these can also be given as `NAME_FILE`, the path of a file that holds the value. */
export const SECRET_SETTINGS = [
  "DATABASE_URL",
  "SESSION_SECRET",
  "SESSION_SECRET_PREVIOUS",
  "SMTP_URL",
  "SMTP_OAUTH_CLIENT_SECRET",
  "SMTP_OAUTH_REFRESH_TOKEN",
  "METRICS_TOKEN",
  "OIDC_CLIENT_SECRET",
] as const satisfies (keyof Settings)[];
