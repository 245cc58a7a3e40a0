import { and, eq, gt } from "drizzle-orm";
import { type Actor, recordEvent } from "@/core/audit/record";
import { type ExamRow, exams } from "@/platform/db/schema/exams";
import type { Tx } from "@/platform/db/transaction";
import { lockAllPupils, refreshLocksOfExam } from "./locks";

/** Ends an exam for everybody, extra time included, or cancels one that has not begun. */
export async function stopExam(tx: Tx, actor: Actor, exam: ExamRow): Promise<void> {
  const userIds = await lockAllPupils(tx, exam.id);
  const now = tx.clock.now();
  await tx.db.update(exams).set({ stopped: true, closesAt: now }).where(eq(exams.id, exam.id));
  await refreshLocksOfExam(tx, exam.id, userIds, { lengthens: false });
  const details = { examId: exam.id, name: exam.name, cancelled: now < exam.startsAt };
  await recordEvent(tx, { kind: "exam.ended", actor, details });
}

export async function stopExamsOfGroup(tx: Tx, actor: Actor, groupId: string): Promise<void> {
  const open = await tx.db
    .select()
    .from(exams)
    .where(and(eq(exams.groupId, groupId), gt(exams.closesAt, tx.clock.now())));
  for (const exam of open) await stopExam(tx, actor, exam);
}
