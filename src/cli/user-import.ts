import { createReadStream } from "node:fs";
import { open, rm, writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { type RosterOptions, rosterOptionsSchema } from "@/contract/roster";
import { MAX_ROSTER_BYTES, ROSTER_ENCODINGS, ROSTER_FIELDS } from "@/contract/roster-limits";
import { type Roster, readRoster } from "@/core/roster/read-roster";
import { OperatorError } from "@/platform/operator-error";
import { printReport } from "./user-import-report";

type Flags = {
  dryRun?: boolean;
  skipInvalid?: boolean;
  json?: boolean;
  column?: string[];
  encoding?: string;
  sheet?: string;
  links?: string;
  reinvite?: boolean;
};

function parseColumn(flag: string): [string, string | number | null] {
  const [, field = "", column = ""] = /^(\w+)=(.*)$/.exec(flag) ?? [];
  if (!ROSTER_FIELDS.some((known) => known === field)) {
    throw new OperatorError(
      `--column takes FIELD=COLUMN, and the fields are ${ROSTER_FIELDS.join(", ")}.`,
    );
  }
  return [field, /^[1-9]\d{0,3}$/.test(column) ? Number(column) - 1 : column || null];
}

function parseOptions({ column = [], encoding, sheet }: Flags): RosterOptions {
  const columns = Object.fromEntries(column.map(parseColumn));
  const options = rosterOptionsSchema.safeParse({
    columns,
    encoding: encoding?.toLowerCase(),
    sheet,
  });
  if (options.success) return options.data;
  throw new OperatorError(
    options.error.issues[0]?.path[0] === "encoding"
      ? `--encoding takes one of ${ROSTER_ENCODINGS.join(", ")}.`
      : "The name of a column or sheet is too long.",
  );
}

/** Reads one byte past the limit at most, which is enough to refuse the file. */
async function readInput(path: string): Promise<Buffer> {
  try {
    return await buffer(createReadStream(path, { end: MAX_ROSTER_BYTES }));
  } catch (error) {
    throw new OperatorError(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
}

/** Before the import, so that links are never made with nowhere to put them. */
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

/** It reports as soon as the import commits: the links exist nowhere else. */
async function store(roster: Roster, flags: Flags): Promise<void> {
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
  const isRefused = !!roster.problem || (roster.errors.length > 0 && !flags.skipInvalid);
  if (!isRefused && !flags.dryRun) return store(roster, flags);
  printReport(roster, { ...flags, isRefused });
  if (isRefused) process.exitCode = 1;
}
