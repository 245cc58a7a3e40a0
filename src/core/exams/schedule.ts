import { randomUUID } from "node:crypto";
import { eq, inArray, max, or } from "drizzle-orm";
import { type ExamLimits, MAX_EXAM_HOURS, type NewExam } from "@/contract/exams";
import { invalidField, Refusal } from "@/contract/reasons";
import { recordEvent } from "@/core/audit/record";
import { listMemberIds } from "@/core/groups/members";
import { getManagedGroup, type Manager, manageTransaction } from "@/core/manage/authority";
import { addMs, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { type ExamRow, examSeats, exams } from "@/platform/db/schema/exams";
import { appGroups, groupMembers } from "@/platform/db/schema/groups";
import type { Tx } from "@/platform/db/transaction";
import { lockAllPupils, refreshLocksOfExam } from "./locks";
import { syncExamSeats } from "./membership";
import { type ExamWithApps, examTransaction, findApps, getManagedExam, isOver } from "./records";
import { stopExam } from "./stop";

function assertNotTooLong(startsAt: Date, closesAt: Date): void {
  if (closesAt > addMs(startsAt, MAX_EXAM_HOURS * HOUR_MS)) {
    throw new Refusal("exam_too_long", { maxHours: MAX_EXAM_HOURS });
  }
}

/** Stores the exam's end, and when it closes after the longest extra time. */
export async function writeExamEnd(tx: Tx, exam: ExamRow, endsAt: Date): Promise<void> {
  const { examId, extraMinutes } = examSeats;
  const [longest] = await tx.db
    .select({ minutes: max(extraMinutes) })
    .from(examSeats)
    .where(eq(examId, exam.id));
  const planned = addMs(endsAt, (longest?.minutes ?? 0) * MINUTE_MS);
  assertNotTooLong(exam.startsAt, planned);
  const closesAt = new Date(Math.max(planned.getTime(), tx.clock.now().getTime()));
  await tx.db.update(exams).set({ endsAt, closesAt }).where(eq(exams.id, exam.id));
}

/** The limits as they are stored, and as they are audited. */
async function readLimits(
  tx: Tx,
  { networks = [], appIds = [] }: ExamLimits,
  known: string[] = [],
): Promise<{ stored: Required<ExamLimits>; audited: { networks: string; apps: string } }> {
  const stored = { networks: [...new Set(networks)], appIds: [...new Set(appIds)] };
  const found = await findApps(tx, stored.appIds);
  // An app that was deleted since it was allowed may stay in the list, where it matches nothing.
  const isKnown = (appId: string): boolean =>
    known.includes(appId) || found.some(({ id }) => id === appId);
  if (!stored.appIds.every(isKnown)) throw new Refusal("not_found");
  const names = found.map(({ name }) => name).join(", ");
  return { stored, audited: { networks: stored.networks.join(" "), apps: names } };
}

export function createExam(core: Core, manager: Manager, input: NewExam): Promise<ExamWithApps> {
  return manageTransaction(core, manager, [], async (tx, current) => {
    const { groupId, name, endsAt } = input;
    const group = await getManagedGroup(tx, current, groupId);
    const createdAt = tx.clock.now();
    const startsAt = input.startsAt && input.startsAt > createdAt ? input.startsAt : createdAt;
    if (endsAt <= startsAt) throw invalidField("endsAt", "not_after_start");
    assertNotTooLong(startsAt, endsAt);
    const { stored, audited } = await readLimits(tx, input);

    const id = randomUUID();
    await tx.db
      .insert(exams)
      .values({ id, groupId, name, startsAt, endsAt, closesAt: endsAt, createdAt, ...stored });
    await syncExamSeats(tx, await listMemberIds(tx, groupId), "refuse");
    const times = { startsAt: startsAt.toISOString(), endsAt: endsAt.toISOString() };
    const details = { examId: id, name, groupId, group: group.name, ...times, ...audited };
    await recordEvent(tx, { kind: "exam.created", actor: current, details });
    return getManagedExam(tx, current, id);
  });
}

/** Replaces the networks or the apps. A list that is left out stays as it is. */
export function changeExamLimits(
  core: Core,
  manager: Manager,
  { examId, ...changes }: ExamLimits & { examId: string },
): Promise<ExamWithApps> {
  return examTransaction(core, manager, examId, async (tx, exam, actor) => {
    const { networks = exam.networks, appIds = exam.appIds } = changes;
    const { stored, audited } = await readLimits(tx, { networks, appIds }, exam.appIds);
    const userIds = await lockAllPupils(tx, examId);
    await tx.db.update(exams).set(stored).where(eq(exams.id, examId));
    await refreshLocksOfExam(tx, examId, userIds, { lengthens: false });
    const details = { examId, name: exam.name, ...audited };
    await recordEvent(tx, { kind: "exam.limits_changed", actor, details });
    return getManagedExam(tx, actor, examId);
  });
}

/** Moves the end later. Extra time then counts from the new end. */
export function extendExam(
  core: Core,
  manager: Manager,
  { examId, endsAt }: { examId: string; endsAt: Date },
): Promise<ExamWithApps> {
  return examTransaction(core, manager, examId, async (tx, exam, actor) => {
    if (endsAt <= exam.endsAt) throw invalidField("endsAt", "not_after_end");
    const userIds = await lockAllPupils(tx, examId);
    await writeExamEnd(tx, exam, endsAt);
    await refreshLocksOfExam(tx, examId, userIds, { lengthens: true });
    const details = {
      examId,
      name: exam.name,
      endsAt: endsAt.toISOString(),
      previousEndsAt: exam.endsAt.toISOString(),
      minutes: Math.round((endsAt.getTime() - exam.endsAt.getTime()) / MINUTE_MS),
    };
    await recordEvent(tx, { kind: "exam.extended", actor, details });
    return getManagedExam(tx, actor, examId);
  });
}

/** Ends or cancels an exam. It does nothing to one that is over already. */
export function endExam(core: Core, manager: Manager, examId: string): Promise<void> {
  return manageTransaction(core, manager, [], async (tx, current) => {
    const exam = await getManagedExam(tx, current, examId);
    if (!isOver(exam)) await stopExam(tx, current, exam);
  });
}

/** The apps that a member of the group may open, which are those worth allowing in its exam. */
export async function listAppChoices(
  core: Core,
  manager: Manager,
  groupId: string,
): Promise<ExamWithApps["apps"]> {
  await getManagedGroup(core, manager, groupId);
  const memberIds = core.db
    .select({ userId: groupMembers.userId })
    .from(groupMembers)
    .where(eq(groupMembers.groupId, groupId));
  const ofMembers = core.db
    .select({ appId: appGroups.appId })
    .from(appGroups)
    .innerJoin(groupMembers, eq(groupMembers.groupId, appGroups.groupId))
    .where(inArray(groupMembers.userId, memberIds));
  return core.db
    .select({ id: apps.id, name: apps.name })
    .from(apps)
    .where(or(eq(apps.limitedToGroups, false), inArray(apps.id, ofMembers)))
    .orderBy(apps.name, apps.id);
}
