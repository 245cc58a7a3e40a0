import { type SQL, sql } from "drizzle-orm";
import { normaliseText } from "@/contract/text";
import { workSessions } from "@/platform/db/schema/work-sessions";

/** Drops case and accents. Doing so once, on writing, lets a search compare plain bytes. */
function fold(text: string): string {
  return normaliseText(text, "NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toUpperCase();
}

export function toSearchText(texts: { purpose: string; limits: string; ethics: string }): string {
  return fold([texts.purpose, texts.limits, texts.ethics].join("\n"));
}

/**
 * Matches work sessions whose texts contain `search`. `instr` is about three times as fast as LIKE
 * under a Unicode collation, and has no wildcards.
 */
export function mentions(search: string): SQL {
  return sql`instr(cast(${workSessions.searchText} as binary), ${fold(search)}) > 0`;
}
