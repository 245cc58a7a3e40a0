import { and, eq, inArray, type SQL } from "drizzle-orm";
import type { ExamState } from "@/contract/exams";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import { getManagedGroup, type Manager, manageTransaction } from "@/core/manage/authority";
import type { Core } from "@/platform/core";
import { newestFirst, timeCursor, toPage } from "@/platform/db/paging";
import { apps } from "@/platform/db/schema/apps";
import { type ExamRow, exams } from "@/platform/db/schema/exams";
import { groupManagers, groups } from "@/platform/db/schema/groups";
import type { Tx } from "@/platform/db/transaction";

/** `groupName` is null once the group is deleted. */
export type Exam = ExamRow & { state: ExamState; groupName: string | null };
/** `apps` names those of `appIds` that still exist. */
export type ExamWithApps = Exam & { apps: Array<{ id: string; name: string }> };

function stateOf({ startsAt, closesAt, stopped }: ExamRow, now: Date): ExamState {
  if (stopped) return closesAt < startsAt ? "cancelled" : "ended";
  if (now < startsAt) return "scheduled";
  return now < closesAt ? "running" : "ended";
}

function isManagedBy({ db }: Core, { user }: Manager): SQL | undefined {
  if (user.role === "admin") return undefined;
  const { groupId, userId } = groupManagers;
  return inArray(
    exams.groupId,
    db.select({ groupId }).from(groupManagers).where(eq(userId, user.id)),
  );
}

async function selectExams(
  core: Core,
  manager: Manager,
  which: SQL | undefined,
  { cursor, limit }: PageRequest,
): Promise<Exam[]> {
  const { where, order } = newestFirst(exams.startsAt, exams.id, cursor);
  const rows = await core.db
    .select({ exam: exams, groupName: groups.name })
    .from(exams)
    .leftJoin(groups, eq(groups.id, exams.groupId))
    .where(and(which, where, isManagedBy(core, manager)))
    .orderBy(...order)
    .limit(limit);
  const now = core.clock.now();
  return rows.map(({ exam, groupName }) => ({ ...exam, groupName, state: stateOf(exam, now) }));
}

/** The exams of the manager's groups, or all for an admin. The one that starts last comes first. */
export async function listExams(
  core: Core,
  manager: Manager,
  { groupId, cursor, limit }: PageRequest & { groupId?: string },
): Promise<Page<Exam>> {
  const which = groupId
    ? eq(exams.groupId, (await getManagedGroup(core, manager, groupId)).id)
    : undefined;
  const found = await selectExams(core, manager, which, { cursor, limit: limit + 1 });
  return toPage(found, limit, (exam) => timeCursor(exam.startsAt, exam.id));
}

export function findApps({ db }: Core, appIds: string[]): Promise<ExamWithApps["apps"]> {
  if (appIds.length === 0) return Promise.resolve([]);
  const { id, name } = apps;
  return db.select({ id, name }).from(apps).where(inArray(id, appIds)).orderBy(name, id);
}

/** Another manager's exam looks like a missing one. */
export async function getManagedExam(
  core: Core,
  manager: Manager,
  examId: string,
): Promise<ExamWithApps> {
  const [exam] = await selectExams(core, manager, eq(exams.id, examId), { limit: 1 });
  if (!exam) throw new Refusal("not_found");
  return { ...exam, apps: await findApps(core, exam.appIds) };
}

export function isOver({ state }: Exam): boolean {
  return state === "ended" || state === "cancelled";
}

/** Runs a manager's change to an exam that is not over. Such changes take turns with those to groups. */
export function examTransaction<Result>(
  core: Core,
  manager: Manager,
  examId: string,
  work: (tx: Tx, exam: ExamWithApps, manager: Manager) => Promise<Result>,
): Promise<Result> {
  return manageTransaction(core, manager, [], async (tx, current) => {
    const exam = await getManagedExam(tx, current, examId);
    if (isOver(exam)) throw new Refusal("exam_over");
    return work(tx, exam, current);
  });
}
