import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "@/platform/package-root";

export type Migration = { tag: string; hash: string; statements: string[] };

let shipped: Migration[] | undefined;

/** The migrations that drizzle-kit wrote into drizzle/, oldest first. */
export function shippedMigrations(): Migration[] {
  shipped ??= readMigrations(join(packageRoot, "drizzle"));
  return shipped;
}

export function readMigrations(dir: string): Migration[] {
  const journal: { entries: { tag: string }[] } = JSON.parse(
    readFileSync(join(dir, "meta/_journal.json"), "utf8"),
  );
  return journal.entries.map(({ tag }) => {
    const text = readFileSync(join(dir, `${tag}.sql`), "utf8").replaceAll("\r\n", "\n");
    const statements = text.split("--> statement-breakpoint").map((part) => part.trim());
    const hash = createHash("sha256").update(text).digest("hex");
    return { tag, hash, statements: statements.filter(Boolean) };
  });
}
