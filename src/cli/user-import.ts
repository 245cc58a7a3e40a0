import { createReadStream } from "node:fs";
import { open, rm, writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { MAX_ROSTER_BYTES } from "@/contract/roster-limits";
import type { ImportOptions } from "@/core/roster/import-roster";
import { readRoster } from "@/core/roster/read-roster";
import type { Roster } from "@/core/roster/read-table";
import type { Core } from "@/platform/core";
import { OperatorError } from "@/platform/operator-error";
import {
  assertSyncFlags,
  parseOptions,
  type ReadingFlags,
  type SyncFlags,
} from "./user-import-options";
import { printReport } from "./user-import-report";

type Flags = ReadingFlags &
  SyncFlags & {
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

function hasFaults({ problem, questions, errors }: Roster, flags: Flags): boolean {
  const maySkip = flags.skipInvalid && !flags.disableUnlisted?.length;
  return !!problem || questions.length > 0 || (errors.length > 0 && !maySkip);
}

/** Reports as soon as the import commits, because the links exist nowhere else. */
async function importAndReport(
  core: Core,
  roster: Roster,
  flags: Flags,
  options: ImportOptions,
): Promise<void> {
  const { links } = flags;
  const [{ importRoster }, { writeInvitationSheet }] = await Promise.all([
    import("@/core/roster/import-roster"),
    import("@/core/roster/sheets"),
  ]);
  if (links) await reserveFile(links);
  const invitations = links ? "sheet" : undefined;
  const imported = await importRoster(core, {}, roster, { ...options, invitations }).catch(
    async (error: unknown) => {
      if (links) await rm(links);
      throw error;
    },
  );
  if (links) await writeFile(links, writeInvitationSheet(imported.invitations, ","));
  printReport(roster, { ...flags, imported: links ? { ...imported, invitations: [] } : imported });
}

/** Compares the file with the users who are here, and imports it unless something stands in the way. */
async function checkAndImport(core: Core, read: Roster, flags: Flags): Promise<void> {
  const [{ setAsideConflicts }, { previewRoster }, { getGroupByName }] = await Promise.all([
    import("@/core/roster/outcomes"),
    import("@/core/roster/preview"),
    import("./group-by-name"),
  ]);
  const { skipInvalid, reinvite, sync, dryRun } = flags;
  const groups = await Promise.all(
    (flags.disableUnlisted ?? []).map((name) => getGroupByName(core, name)),
  );
  const confirmDisable = Number(flags.confirmDisable ?? 0);
  const options = {
    skipInvalid,
    reinvite,
    sync,
    confirmDisable,
    disableUnlisted: groups.map(({ id }) => id),
  };
  const roster = await setAsideConflicts(core, read);
  if (hasFaults(roster, flags)) return printReport(roster, { ...flags, isRefused: true });
  const preview = sync ? await previewRoster(core, roster, options) : undefined;
  const isUnconfirmed =
    preview?.sync?.needsConfirmation && confirmDisable < preview.sync.losingAccess;
  if (dryRun || isUnconfirmed) {
    return printReport(roster, { ...flags, preview, isUnconfirmed, isRefused: !dryRun });
  }
  return importAndReport(core, roster, flags, options);
}

/** A dry run without `--sync` reads the file alone, so it needs no database. */
export async function run(path: string, flags: Flags): Promise<void> {
  assertSyncFlags(flags);
  const options = parseOptions(flags);
  const roster = await readRoster(await readInput(path), options);
  const isRefused = hasFaults(roster, flags);
  if (isRefused || (flags.dryRun && !flags.sync))
    return printReport(roster, { ...flags, isRefused });
  const { withCore } = await import("./core");
  await withCore((core) => checkAndImport(core, roster, flags));
}
