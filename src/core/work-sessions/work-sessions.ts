import { randomUUID } from "node:crypto";
import { and, eq, getTableColumns, type SQL } from "drizzle-orm";
import type { Page } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { NewWorkSession, WorkSessionListRequest } from "@/contract/work-sessions/inputs";
import type { Core } from "@/platform/core";
import { newestFirst, timeCursor, toPage } from "@/platform/db/paging";
import { workSessions } from "@/platform/db/schema/work-sessions";
import { type Tx, transaction } from "@/platform/db/transaction";
import { noteFreedSpace, ROW_BYTES, reserveSpace, textBytes } from "./quota";
import { isWorkSession, type Scope } from "./scope";
import { mentions, toSearchText } from "./search";

export type WorkSession = Omit<typeof workSessions.$inferSelect, "userId" | "searchText">;

const { userId: ownerColumn, searchText, ...shownColumns } = getTableColumns(workSessions);

function settingsBytes({ purpose, limits, ethics }: NewWorkSession): number {
  return textBytes(purpose, limits, ethics);
}

export async function createWorkSession(
  core: Core,
  userId: string,
  { controlMode = "controlled", ...settings }: NewWorkSession,
): Promise<WorkSession> {
  await reserveSpace(core, userId, ROW_BYTES.workSession + settingsBytes(settings));
  const now = core.clock.now();
  const workSession = {
    id: randomUUID(),
    ...settings,
    controlMode,
    isDemo: false,
    createdAt: now,
    updatedAt: now,
  };
  await core.db
    .insert(workSessions)
    .values({ ...workSession, userId, searchText: toSearchText(settings) });
  return workSession;
}

/** Another user's work session is `not_found`, like a missing one. */
export async function getWorkSession(core: Core, scope: Scope): Promise<WorkSession> {
  const [row] = await core.db.select(shownColumns).from(workSessions).where(isWorkSession(scope));
  if (!row) throw new Refusal("not_found");
  return row;
}

export function listWorkSessions(
  core: Core,
  userId: string,
  request: WorkSessionListRequest,
): Promise<Page<WorkSession>> {
  return selectWorkSessions(core, eq(ownerColumn, userId), request);
}

export async function selectWorkSessions(
  core: Core,
  visible: SQL,
  { search, cursor, limit }: WorkSessionListRequest,
): Promise<Page<WorkSession>> {
  const { where, order } = newestFirst(workSessions.createdAt, workSessions.id, cursor);
  const rows = await core.db
    .select(shownColumns)
    .from(workSessions)
    .where(and(visible, where, search ? mentions(search) : undefined))
    .orderBy(...order)
    .limit(limit + 1);
  return toPage(rows, limit, (row) => timeCursor(row.createdAt, row.id));
}

/**
 * Runs a change to a work session. It checks the owner, and locks the row so changes never overlap.
 */
export function changeWorkSession<Result>(
  core: Core,
  scope: Scope,
  change: (tx: Tx, workSession: WorkSession) => Promise<Result>,
): Promise<Result> {
  return transaction(core, async (tx) => {
    await tx.db.update(workSessions).set({ updatedAt: tx.clock.now() }).where(isWorkSession(scope));
    return change(tx, await getWorkSession(tx, scope));
  });
}

export async function updateWorkSession(
  core: Core,
  scope: Scope,
  changes: Partial<NewWorkSession & { isDemo: boolean }>,
): Promise<WorkSession> {
  const before = await getWorkSession(core, scope);
  const growth = settingsBytes({ ...before, ...changes }) - settingsBytes(before);
  await reserveSpace(core, scope.userId, growth);
  return changeWorkSession(core, scope, async (tx, current) => {
    if (growth < 0) await noteFreedSpace(tx, scope.userId);
    const updated = { ...current, ...changes };
    await tx.db
      .update(workSessions)
      .set({ ...changes, searchText: toSearchText(updated) })
      .where(isWorkSession(scope));
    return updated;
  });
}

export function toggleMode(core: Core, scope: Scope): Promise<WorkSession> {
  return changeWorkSession(core, scope, (tx, { controlMode }) =>
    updateWorkSession(tx, scope, {
      controlMode: controlMode === "controlled" ? "observed" : "controlled",
    }),
  );
}

/** Deletes a work session and, by their foreign keys, all that is under it. */
export async function deleteWorkSession(core: Core, scope: Scope): Promise<void> {
  const [{ affectedRows }] = await core.db.delete(workSessions).where(isWorkSession(scope));
  if (affectedRows === 0) throw new Refusal("not_found");
  await noteFreedSpace(core, scope.userId);
}
