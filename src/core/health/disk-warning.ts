import { and, eq } from "drizzle-orm";
import { canSendMail, queueMail } from "@/core/mail/outbox";
import { hasAccess } from "@/core/users/records";
import { DAY_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { MEGABYTE, readDiskSpace, toMegabytes } from "@/platform/db/embedded/disk-space";
import { locks } from "@/platform/db/schema/system";
import { users } from "@/platform/db/schema/users";
import { transaction } from "@/platform/db/transaction";
import { claimJobRun } from "@/platform/jobs";

const MAIL_JOB = { name: "mail disk warning", everyMs: 7 * DAY_MS };

/**
 * The disk's last known state. It starts as `unknown`, since an earlier process may have warned.
 */
const warningOf = perNode((): { state: "unknown" | "low" | "clear" } => ({ state: "unknown" }));

/** What the overview shows. Null while there is room, or the database is not the private one. */
export async function findDiskWarning(core: Core): Promise<{ freeMegabytes: number } | null> {
  const space = await readDiskSpace(core.config);
  return space?.low ? { freeMegabytes: toMegabytes(space.freeBytes) } : null;
}

/** Logs once, and mails the admins at most weekly, while the private database's disk is low. */
export async function warnOfLowDiskSpace(core: Core): Promise<void> {
  const space = await readDiskSpace(core.config);
  if (!space) return;
  const warning = warningOf(core);
  const freeMegabytes = toMegabytes(space.freeBytes);
  if (space.low) {
    if (warning.state !== "low")
      core.log.warn({ freeMegabytes }, "the database's disk is nearly full");
    warning.state = "low";
    return mailAdmins(core, freeMegabytes);
  }
  // Twice the limit, so that free space which hovers around it counts as one shortage.
  const hasRoom = space.freeBytes >= 2 * core.config.diskWarningMegabytes * MEGABYTE;
  if (!hasRoom || warning.state === "clear") return;
  await core.db.delete(locks).where(eq(locks.name, MAIL_JOB.name));
  if (warning.state === "low")
    core.log.info({ freeMegabytes }, "the database's disk has room again");
  warning.state = "clear";
}

async function mailAdmins(core: Core, freeMegabytes: number): Promise<void> {
  if (!canSendMail(core)) return;
  await transaction(core, async (tx) => {
    const admins = await tx.db
      .select({ email: users.email, name: users.name, locale: users.locale })
      .from(users)
      .where(and(eq(users.role, "admin"), hasAccess(tx.clock.now())));
    if (admins.length === 0 || !(await claimJobRun(tx, MAIL_JOB))) return;
    const mail = { template: "lowDiskSpace", values: { freeMegabytes }, path: "/admin" } as const;
    await queueMail(tx, ...admins.map((to) => ({ ...mail, to })));
  });
}
