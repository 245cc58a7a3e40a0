import { distance } from "fastest-levenshtein";

/** What other programs call the parts of these settings, such as `DB_HOST` or `SMTP_PASSWORD`. */
const OTHER_SPELLINGS: Array<[RegExp, string]> = [
  [/^(DB|DATABASE|MYSQL|MARIADB)_(UR[LI]|HOST|PORT|NAME|USER(NAME)?|PASS(WORD)?)$/, "DATABASE_URL"],
  [/^(SMTP|E?MAIL)_(UR[LI]|HOST|SERVER|PORT|USER(NAME)?|PASS(WORD)?)$/, "SMTP_URL"],
  [/^(SMTP|EMAIL)_FROM$/, "MAIL_FROM"],
  [/^TRUST(ED)?_PROXY$/, "TRUSTED_PROXIES"],
  [/^(BASE|PUBLIC|SITE)_URL$/, "APP_URL"],
];
/** The shortest setting checked for typos. Shorter ones are too like other names: HOST and HOME. */
const MIN_DISTINCT_LENGTH = 8;

/** The long setting that `name` is at most two typos away from. */
export function findMisspeltSetting(name: string, settings: string[]): string | undefined {
  return settings
    .filter((setting) => setting.length >= MIN_DISTINCT_LENGTH && distance(name, setting) <= 2)
    .sort((left, right) => distance(name, left) - distance(name, right))[0];
}

/** The setting that a name in `.env` was probably meant for. It guesses more widely. */
export function findIntendedSetting(name: string, settings: string[]): string | undefined {
  const bare = name
    .toUpperCase()
    .replace(/[.-]/g, "_")
    .replace(/^PORTERO_|_FILE$/g, "");
  const letters = (text: string): string => [...text].sort().join("");
  return (
    settings.find((setting) => setting === bare) ??
    OTHER_SPELLINGS.find(([pattern]) => pattern.test(bare))?.[1] ??
    findMisspeltSetting(bare, settings) ??
    settings.find((setting) => distance(bare, setting) === 1 || letters(bare) === letters(setting))
  );
}
