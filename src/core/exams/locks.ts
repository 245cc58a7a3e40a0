// A user's row holds a copy of their exams, so that a check joins no other table and compares the
// start and the end with the clock. It is written in the transaction that changes an exam or a seat.

import { and, eq, gt, inArray, type SQL, sql } from "drizzle-orm";
import type { ExamLock } from "@/contract/exam-locks";
import { Refusal } from "@/contract/reasons";
import { recordEvent } from "@/core/audit/record";
import { endTimedOutBrowserSessionsOf } from "@/core/browser-sessions/lifecycle";
import { requestLogoutChecks } from "@/core/browser-sessions/logout-checks";
import { readPolicy } from "@/core/policy/policy";
import { addMs, DAY_MS } from "@/platform/clock";
import { examSeats, exams } from "@/platform/db/schema/exams";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { inBatches } from "@/platform/in-batches";

/** An exam stays in the copy this long after its end, from which the timeouts count. */
export const KEEP_ENDED_MS = DAY_MS;
/** These two keep the copy within its column. The hourly clean-up moves later exams up. */
export const MAX_COMING_IN_COPY = 20;
const MAX_ENDED_IN_COPY = 10;

/** What to do if a change would put someone in two exams at once. */
export type OnOverlap = "refuse" | "excuse";

/** The seats whose times may have changed: of one exam, or those that users have just gained. */
export type ChangedSeat = (seat: { examId: string; userId: string }) => boolean;

type Holder = Pick<
  UserRow,
  "id" | "name" | "email" | "username" | "role" | "groupPolicy" | "exams"
>;

/** Takes the users' locks by a write, which Galera's other nodes see. */
export async function lockPupils(tx: Tx, userIds: string[]): Promise<void> {
  for (const batch of inBatches(userIds)) {
    await tx.db
      .update(users)
      .set({ lockCount: sql`${users.lockCount} + 1` })
      .where(inArray(users.id, batch));
  }
}

/** Works out when each seat's lock ends. Time that has passed is never taken back. */
async function writeSeatEnds(tx: Tx, which: SQL | undefined): Promise<void> {
  const { examId, startsAt, endsAt, extraMinutes, excused, exemption } = examSeats;
  const isFree = sql`${exams.stopped} or ${excused} or ${exemption} is not null`;
  const planned = sql`select if(${isFree}, ${startsAt}, ${exams.endsAt} + interval ${extraMinutes} minute)
    from ${exams} where ${exams.id} = ${examId}`;
  const now = sql`cast(${sql.param(tx.clock.now(), endsAt)} as datetime(3))`;
  await tx.db
    .update(examSeats)
    .set({ endsAt: sql`greatest((${planned}), least(${endsAt}, ${now}))` })
    .where(which);
}

/** The user's exams that are to come, running or lately over, in order of time. */
async function readLocks(tx: Tx, userIds: string[]): Promise<Map<string, ExamLock[]>> {
  const { userId, startsAt, endsAt, deviceHash } = examSeats;
  const { id, name, networks, appIds } = exams;
  const since = addMs(tx.clock.now(), -KEEP_ENDED_MS);
  const rows = await tx.db
    .select({ userId, startsAt, endsAt, deviceHash, id, name, networks, appIds })
    .from(examSeats)
    .innerJoin(exams, eq(id, examSeats.examId))
    .where(and(inArray(userId, userIds), gt(endsAt, since), gt(endsAt, startsAt)))
    .orderBy(startsAt, exams.createdAt);
  const byUser = new Map<string, ExamLock[]>(userIds.map((one) => [one, []]));
  for (const { userId: owner, startsAt: from, endsAt: until, deviceHash: seat, ...exam } of rows) {
    const times = { from: from.getTime(), until: until.getTime() };
    byUser.get(owner)?.push({ ...exam, ...times, seat: seat ?? undefined });
  }
  return byUser;
}

function toCopy(locks: ExamLock[], nowMs: number): string | null {
  const ended = locks
    .filter(({ until }) => until <= nowMs)
    .slice(-MAX_ENDED_IN_COPY)
    .map(({ id, from, until }) => ({
      id,
      name: "",
      from,
      until,
      networks: [],
      appIds: [],
      over: true,
    }));
  const coming = locks.filter(({ until }) => until > nowMs).slice(0, MAX_COMING_IN_COPY);
  const copy = [...ended, ...coming].sort((left, right) => left.from - right.from);
  return copy.length > 0 ? JSON.stringify(copy) : null;
}

/** A changed exam of the user that overlaps another of theirs, and that other one. */
function findOverlap(
  user: Holder,
  locks: ExamLock[],
  isChanged: ChangedSeat,
  nowMs: number,
): [ExamLock, ExamLock] | undefined {
  if (user.role === "admin") return undefined;
  const coming = locks.filter(({ until }) => until > nowMs);
  for (const exam of coming
    .filter(({ id }) => isChanged({ examId: id, userId: user.id }))
    .reverse()) {
    const other = coming.find(
      ({ id, from, until }) => id !== exam.id && from < exam.until && exam.from < until,
    );
    if (other) return [exam, other];
  }
  return undefined;
}

async function excuseForOverlap(
  tx: Tx,
  user: Holder,
  exam: ExamLock,
  other: ExamLock,
): Promise<void> {
  await tx.db
    .update(examSeats)
    .set({ excused: true, endsAt: new Date(exam.from) })
    .where(and(eq(examSeats.examId, exam.id), eq(examSeats.userId, user.id)));
  const details = { examId: exam.id, name: exam.name, otherExam: other.name };
  await recordEvent(tx, { kind: "exam.excused", actor: {}, subject: user, details });
}

type Refresh = { examIds: string[]; isChanged: ChangedSeat; onOverlap: OnOverlap };

async function refreshBatch(
  tx: Tx,
  userIds: string[],
  { examIds, isChanged, onOverlap }: Refresh,
): Promise<void> {
  const { id, name, email, username, role, groupPolicy } = users;
  const holders = await tx.db
    .select({ id, name, email, username, role, groupPolicy, exams: users.exams })
    .from(users)
    .where(inArray(id, userIds));
  if (holders.length === 0) return;
  // An exam must not bring back a session that has already timed out.
  await endTimedOutBrowserSessionsOf(tx, holders, await readPolicy(tx));
  await writeSeatEnds(
    tx,
    and(inArray(examSeats.examId, examIds), inArray(examSeats.userId, userIds)),
  );

  const byUser = await readLocks(tx, userIds);
  const nowMs = tx.clock.now().getTime();
  const cases: SQL[] = [];
  for (const user of holders) {
    let locks = byUser.get(user.id) ?? [];
    for (;;) {
      const [exam, other] = findOverlap(user, locks, isChanged, nowMs) ?? [];
      if (!exam || !other) break;
      if (onOverlap === "refuse") {
        const details = { userId: user.id, name: user.name, examId: other.id, exam: other.name };
        throw new Refusal("exam_overlap", details);
      }
      await excuseForOverlap(tx, user, exam, other);
      locks = locks.filter((lock) => lock !== exam);
    }
    cases.push(sql`when ${user.id} then ${toCopy(locks, nowMs)}`);
  }
  await tx.db
    .update(users)
    .set({ exams: sql`case ${id} ${sql.join(cases, sql` `)} end` })
    .where(inArray(id, userIds));
  await requestLogoutChecks(tx, { userIds });
}

/** Brings locked users' seats in these exams, and their copies, up to date. Call it in `groupsTransaction`. */
export async function refreshExamLocks(tx: Tx, userIds: string[], refresh: Refresh): Promise<void> {
  for (const batch of inBatches(userIds)) await refreshBatch(tx, batch, refresh);
}

/**
 * The same after a change to one exam or its seats. If that `lengthens` anybody's time, an overlap
 * with another of their exams is refused.
 */
export function refreshLocksOfExam(
  tx: Tx,
  examId: string,
  userIds: string[],
  { lengthens }: { lengthens: boolean },
): Promise<void> {
  const isChanged: ChangedSeat = (seat) => lengthens && seat.examId === examId;
  return refreshExamLocks(tx, userIds, { examIds: [examId], isChanged, onOverlap: "refuse" });
}

/** Locks everyone who has a seat in the exam, and returns their ids. */
export async function lockAllPupils(tx: Tx, examId: string): Promise<string[]> {
  const seats = await tx.db
    .select({ userId: examSeats.userId })
    .from(examSeats)
    .where(eq(examSeats.examId, examId));
  const userIds = seats.map(({ userId }) => userId);
  await lockPupils(tx, userIds);
  return userIds;
}
