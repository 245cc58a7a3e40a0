import { createReadStream } from "node:fs";
import { open, rm, writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { MAX_ROSTER_BYTES } from "@/contract/roster-limits";
import { readRoster } from "@/core/roster/read-roster";
import type { Roster } from "@/core/roster/read-table";
import { OperatorError } from "@/platform/operator-error";
import { parseOptions, type ReadingFlags } from "./user-import-options";
import { printReport } from "./user-import-report";

type Flags = ReadingFlags & {
  dryRun?: boolean;
  skipInvalid?: boolean;
  json?: boolean;
  links?: string;
  reinvite?: boolean;
};

/** Reads one byte past the limit at most, which is enough to refuse the file. */
async function readInput(path: string): Promise<Buffer> {
  try {
    return await buffer(createReadStream(path, { end: MAX_ROSTER_BYTES }));
  } catch (error) {
    throw new OperatorError(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
}

/** Creates the file of links before the import, so that they always have somewhere to go. */
async function reserveFile(path: string): Promise<void> {
  try {
    await (await open(path, "wx", 0o600)).close();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new OperatorError(
      `--links must name a new file in a writable folder, and ${path} is not (${code}).`,
    );
  }
}

/** Reports as soon as the import commits, because the links exist nowhere else. */
async function importAndReport(roster: Roster, flags: Flags): Promise<void> {
  const { skipInvalid, reinvite, links } = flags;
  const [{ withCore }, { importRoster }, { writeInvitationSheet }] = await Promise.all([
    import("./core"),
    import("@/core/roster/import-roster"),
    import("@/core/roster/sheets"),
  ]);
  if (links) await reserveFile(links);
  let isCommitted = false;
  try {
    await withCore(async (core) => {
      const invitations = links ? "sheet" : undefined;
      const imported = await importRoster(core, {}, roster, { skipInvalid, reinvite, invitations });
      isCommitted = true;
      if (links) await writeFile(links, writeInvitationSheet(imported.invitations, ","));
      printReport(roster, {
        ...flags,
        imported: links ? { ...imported, invitations: [] } : imported,
      });
    });
  } finally {
    if (links && !isCommitted) await rm(links);
  }
}

/** A dry run reads the file alone, so it needs no database. */
export async function run(path: string, flags: Flags): Promise<void> {
  const options = parseOptions(flags);
  const roster = await readRoster(await readInput(path), options);
  const isRefused =
    !!roster.problem ||
    roster.questions.length > 0 ||
    (roster.errors.length > 0 && !flags.skipInvalid);
  if (!isRefused && !flags.dryRun) return importAndReport(roster, flags);
  printReport(roster, { ...flags, isRefused });
  if (isRefused) process.exitCode = 1;
}
