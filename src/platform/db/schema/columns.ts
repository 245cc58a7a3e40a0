import { bigint, customType, datetime } from "drizzle-orm/mysql-core";

// Each text column names its character set, because a bare server defaults to latin1.
const characters = customType<{
  data: string;
  config: { type: string; collation: string };
  configRequired: true;
}>({
  dataType: ({ type, collation }) => `${type} CHARACTER SET utf8mb4 COLLATE ${collation}`,
});

/** Text that is compared byte for byte: ids, email and IP addresses, hashes and codes. */
export const exact = (length: number) =>
  characters({ type: `varchar(${length})`, collation: "utf8mb4_bin" });

/** Compared without case or accents: what people search for. */
export const words = (length: number) =>
  characters({ type: `varchar(${length})`, collation: "utf8mb4_unicode_ci" });

export const longText = () => characters({ type: "mediumtext", collation: "utf8mb4_unicode_ci" });

/** JSON in a text column, which MySQL and MariaDB return alike. */
export const jsonText = <Value>() =>
  customType<{ data: Value; driverData: string }>({
    dataType: () => "text CHARACTER SET utf8mb4 COLLATE utf8mb4_bin",
    toDriver: (value) => JSON.stringify(value),
    fromDriver: parseOrKeep,
  })();

// Parses JSON, or keeps text that is not. A row edited by hand must not fail a whole query, least
// of all the audit check that looks for edits.
function parseOrKeep<Value>(text: string): Value {
  try {
    return JSON.parse(text);
  } catch {
    return text as Value;
  }
}

export const uuid = () => exact(36);
export const sha256Hex = () => exact(64);
export const ipAddress = () => exact(64);

/** Always UTC. `datetime` has no zone, so the server's setting cannot shift it. */
export const instant = () => datetime({ mode: "date", fsp: 3 });

export const counter = () => bigint({ mode: "number" });
export const rowId = () => counter().autoincrement().primaryKey();
