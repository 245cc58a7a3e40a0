import { and, eq, gt, inArray } from "drizzle-orm";
import { insertInBatches } from "@/platform/db/insert-in-batches";
import { type ExamRow, examSeats, exams, type SeatRow } from "@/platform/db/schema/exams";
import { groupManagers, groupMembers } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { inBatches } from "@/platform/in-batches";
import { lockPupils, type OnOverlap, refreshExamLocks } from "./locks";

type Seat = Pick<SeatRow, "examId" | "userId" | "exemption">;
type DueSeat = Seat & Pick<ExamRow, "startsAt">;

const keyOf = ({ examId, userId }: Omit<Seat, "exemption">): string => `${examId} ${userId}`;

/** The seats that the users' groups give them in these exams. */
async function readDueSeats(tx: Tx, examIds: string[], userIds: string[]): Promise<DueSeat[]> {
  const { groupId, userId } = groupMembers;
  const rows = await tx.db
    .select({ examId: exams.id, startsAt: exams.startsAt, userId, manages: groupManagers.userId })
    .from(exams)
    .innerJoin(groupMembers, eq(groupId, exams.groupId))
    // A deleted user's memberships are removed some time after their row.
    .innerJoin(users, eq(users.id, userId))
    .leftJoin(
      groupManagers,
      and(eq(groupManagers.groupId, groupId), eq(groupManagers.userId, userId)),
    )
    .where(and(inArray(exams.id, examIds), inArray(userId, userIds)));
  return rows.map(({ manages, ...seat }) => ({ ...seat, exemption: manages ? "manager" : null }));
}

async function syncBatch(
  tx: Tx,
  examIds: string[],
  userIds: string[],
  onOverlap: OnOverlap,
): Promise<void> {
  const { examId, userId, exemption } = examSeats;
  const due = new Map(
    (await readDueSeats(tx, examIds, userIds)).map((seat) => [keyOf(seat), seat]),
  );
  const present = await tx.db
    .select({ examId, userId, exemption })
    .from(examSeats)
    .where(and(inArray(examId, examIds), inArray(userId, userIds)));
  const presentKeys = new Set(present.map(keyOf));
  const added = [...due.values()].filter((seat) => !presentKeys.has(keyOf(seat)));
  const changed = present.flatMap((seat): Seat[] => {
    const wanted = due.get(keyOf(seat)) ?? { ...seat, exemption: "left" };
    return wanted.exemption === seat.exemption ? [] : [wanted];
  });
  const affected = [...new Set([...added, ...changed].map((seat) => seat.userId))];
  if (affected.length === 0) return;

  await lockPupils(tx, affected);
  await insertInBatches(
    tx,
    examSeats,
    added.map((seat) => ({ ...seat, endsAt: seat.startsAt })),
  );
  for (const seat of changed) {
    await tx.db
      .update(examSeats)
      .set({ exemption: seat.exemption })
      .where(and(eq(examId, seat.examId), eq(userId, seat.userId)));
  }
  const gained = new Set([...added, ...changed].map(keyOf));
  const isChanged = (seat: Omit<Seat, "exemption">): boolean => gained.has(keyOf(seat));
  await refreshExamLocks(tx, affected, { examIds, isChanged, onOverlap });
}

/**
 * Gives the users a seat in each exam of their groups that is not over, and frees them from those of
 * groups that they have left or now manage. Call it inside `groupsTransaction`, after the change.
 */
export async function syncExamSeats(
  tx: Tx,
  userIds: string[],
  onOverlap: OnOverlap,
): Promise<void> {
  const open = await tx.db
    .select({ id: exams.id })
    .from(exams)
    .where(gt(exams.closesAt, tx.clock.now()));
  if (open.length === 0) return;
  const examIds = open.map(({ id }) => id);
  for (const batch of inBatches(userIds)) await syncBatch(tx, examIds, batch, onOverlap);
}
