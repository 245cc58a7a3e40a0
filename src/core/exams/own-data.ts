import { eq } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { examSeats, exams, type SeatRow } from "@/platform/db/schema/exams";

/** The user's seats, for "Download my data". What happened at them is in the user's history. */
export async function* exportOwnSeats(
  core: Core,
  userId: string,
): AsyncGenerator<SeatRow & { name: string }> {
  const rows = await core.db
    .select({ seat: examSeats, name: exams.name })
    .from(examSeats)
    .innerJoin(exams, eq(exams.id, examSeats.examId))
    .where(eq(examSeats.userId, userId))
    .orderBy(examSeats.startsAt);
  for (const { seat, name } of rows) yield { ...seat, name };
}
