import { isNotNull, lt } from "drizzle-orm";
import type { Policy } from "@/contract/policy";
import { groupsTransaction } from "@/core/groups/records";
import { daysAgo } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { exams } from "@/platform/db/schema/exams";
import { users } from "@/platform/db/schema/users";
import { inBatches } from "@/platform/in-batches";
import { KEEP_ENDED_MS, lockPupils, MAX_COMING_IN_COPY, refreshExamLocks } from "./locks";

/** Drops old exams from the users' copies, and moves up those that a full copy had no room for. */
async function refreshOutdatedCopies(core: Core): Promise<void> {
  const holders = await core.db
    .select({ id: users.id, locks: users.exams })
    .from(users)
    .where(isNotNull(users.exams));
  const nowMs = core.clock.now().getTime();
  const outdated = holders.filter(({ locks }) => {
    const keptMs = (locks?.length ?? 0) < MAX_COMING_IN_COPY ? KEEP_ENDED_MS : 0;
    return locks?.some(({ until }) => until + keptMs <= nowMs);
  });
  for (const userIds of inBatches(outdated.map(({ id }) => id))) {
    await groupsTransaction(core, async (tx) => {
      await lockPupils(tx, userIds);
      await refreshExamLocks(tx, userIds, {
        examIds: [],
        isChanged: () => false,
        onOverlap: "refuse",
      });
    });
  }
}

/** Removes exams, with their seats, when the audit trail lets go of their events. */
export async function removeOldExams(core: Core, { auditRetentionDays }: Policy): Promise<number> {
  await refreshOutdatedCopies(core);
  return deleteInBatches(
    core.db,
    exams,
    lt(exams.closesAt, daysAgo(core.clock, auditRetentionDays)),
  );
}
