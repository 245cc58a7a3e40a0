// What a manager does to pupils' seats. It covers everyone in the exam, also a pupil who manages
// another group: whoever an exam locks, its managers must be able to release.

import { and, eq, inArray } from "drizzle-orm";
import type { KindWithDetails } from "@/contract/audit-kinds";
import type { SeatSelection } from "@/contract/exams";
import { Refusal } from "@/contract/reasons";
import type { SignInNames } from "@/contract/sign-in-names";
import type { Role } from "@/contract/users";
import { endBrowserSessions } from "@/core/browser-sessions/lifecycle";
import type { Manager } from "@/core/manage/authority";
import { recordForEach } from "@/core/users/access";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { examSeats, type SeatRow } from "@/platform/db/schema/exams";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { lockPupils, refreshLocksOfExam } from "./locks";
import { type Exam, examTransaction } from "./records";
import { writeExamEnd } from "./schedule";

type Pupil = SignInNames & { id: string; role: Role; seat: SeatRow };

/** An action on some of the chosen pupils. Those that it does not apply to are left as they are. */
type SeatAction = {
  appliesTo(pupil: Pupil, now: Date): boolean;
  changes(now: Date): Partial<SeatRow>;
  event(exam: { examId: string; name: string }): KindWithDetails;
  /** It can make a pupil's exam longer, and so overlap another. */
  lengthens?: boolean;
  also?(tx: Tx, exam: Exam, userIds: string[]): Promise<unknown>;
};

const FREE_SEAT = { deviceHash: null, seatedAt: null, address: null, userAgent: null };

const reviewed = (now: Date): Partial<SeatRow> => ({ blockedCount: 0, reviewedAt: now });

function isLocked({ role, seat }: Pupil, now: Date): boolean {
  return role !== "admin" && seat.startsAt <= now && now < seat.endsAt;
}

/** Returns how many seats changed. Someone who is not in the exam looks like a missing user. */
function changeSeats(
  core: Core,
  manager: Manager,
  { examId, userIds }: SeatSelection,
  action: SeatAction,
): Promise<number> {
  const seatsOf = (ids: string[]) =>
    and(eq(examSeats.examId, examId), inArray(examSeats.userId, ids));
  return examTransaction(core, manager, examId, async (tx, exam, actor) => {
    await lockPupils(tx, userIds);
    const { id, email, username, role } = users;
    const chosen = await tx.db
      .select({ id, email, username, role, seat: examSeats })
      .from(examSeats)
      .innerJoin(users, eq(id, examSeats.userId))
      .where(seatsOf(userIds));
    if (chosen.length < new Set(userIds).size) throw new Refusal("not_found");

    const now = tx.clock.now();
    const pupils = chosen.filter((pupil) => action.appliesTo(pupil, now));
    const ids = pupils.map((pupil) => pupil.id);
    if (ids.length === 0) return 0;
    await tx.db.update(examSeats).set(action.changes(now)).where(seatsOf(ids));
    await action.also?.(tx, exam, ids);
    await refreshLocksOfExam(tx, examId, ids, { lengthens: action.lengthens ?? false });
    await recordForEach(tx, actor, pupils, action.event({ examId, name: exam.name }));
    return ids.length;
  });
}

/** Signs the seats' browsers out, and lets the next browser of each pupil take their place. */
export function releaseSeats(core: Core, manager: Manager, which: SeatSelection): Promise<number> {
  return changeSeats(core, manager, which, {
    appliesTo: (pupil, now) => isLocked(pupil, now) && pupil.seat.deviceHash !== null,
    changes: (now) => ({ ...FREE_SEAT, ...reviewed(now) }),
    also: (tx, _, ids) =>
      endBrowserSessions(tx, inArray(browserSessions.userId, ids), "exam_released"),
    event: (details) => ({ kind: "exam.released", details }),
  });
}

/** Marks what the board shows of these pupils as seen. Their seats stay where they are. */
export function dismissNotices(
  core: Core,
  manager: Manager,
  which: SeatSelection,
): Promise<number> {
  return changeSeats(core, manager, which, {
    appliesTo: isLocked,
    changes: reviewed,
    event: (details) => ({ kind: "exam.dismissed", details }),
  });
}

/** Lifts the lock from pupils, who stay signed in, or puts them back under it with a free seat. */
export function setExcused(
  core: Core,
  manager: Manager,
  { excused, ...which }: SeatSelection & { excused: boolean },
): Promise<number> {
  return changeSeats(core, manager, which, {
    appliesTo: ({ seat }) => seat.excused !== excused,
    changes: (now) => ({ excused, ...FREE_SEAT, ...reviewed(now) }),
    lengthens: !excused,
    event: (details) => ({ kind: excused ? "exam.excused" : "exam.included", details }),
  });
}

/** Sets how long pupils go on after the exam's end. It replaces any extra time that they had. */
export function setExtraTime(
  core: Core,
  manager: Manager,
  { minutes, ...which }: SeatSelection & { minutes: number },
): Promise<number> {
  return changeSeats(core, manager, which, {
    appliesTo: ({ seat }) => seat.extraMinutes !== minutes,
    changes: () => ({ extraMinutes: minutes }),
    lengthens: true,
    also: (tx, exam) => writeExamEnd(tx, exam, exam.endsAt),
    event: (exam) => ({ kind: "exam.extra_time_set", details: { ...exam, minutes } }),
  });
}
