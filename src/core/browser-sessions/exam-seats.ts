// A pupil's seat in an exam belongs to one browser, known by its device cookie. The user's row holds
// a copy of their exams and seats, so a check learns of both from the row that it reads anyway.

import { and, eq, ne, type SQL, sql } from "drizzle-orm";
import { type ExamLock, findRunningExam } from "@/contract/exam-locks";
import type { BlockCause } from "@/contract/exams";
import { type BrowserSessionEndReason, Refusal } from "@/contract/reasons";
import { recordEvent } from "@/core/audit/record";
import { readUserPolicy } from "@/core/policy/policy";
import { tryLockUser, writeUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { allOf } from "@/platform/db/conditions";
import { forChecks } from "@/platform/db/priority";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { examSeats } from "@/platform/db/schema/exams";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { isInRanges, parseRange } from "@/platform/networks";
import type { BrowserSessionUse } from "./activity";
import { toBrowserId } from "./browser-id";
import type { BrowserSessionRow } from "./expiry";
import { endBrowserSessions, listLiveBrowserSessions } from "./lifecycle";

/** A signed-in browser outside the exam's networks is recorded this often, not for each request. */
const RECORD_OUTSIDE_EVERY_MS = MINUTE_MS;

type Session = Pick<BrowserSessionRow, "id" | "userId" | "deviceHash">;
type Browser = { client: Client; deviceHash: string };

/** The exam as it stands after the request, or why the session has ended. */
type Admission = { exam?: ExamLock; ended?: BrowserSessionEndReason };

export function examAllowsIp({ networks }: ExamLock, ip: string): boolean {
  return networks.length === 0 || isInRanges(ip, networks.map(parseRange));
}

/** What stands for a session's browser. One from release 0.1.0 has no device cookie. */
export function seatKeyOf({ id, deviceHash }: Omit<Session, "userId">): string {
  return deviceHash ?? sha256(`session ${id}`);
}

function isSeat(exam: ExamLock, userId: string): SQL {
  return allOf(eq(examSeats.examId, exam.id), eq(examSeats.userId, userId));
}

/** Records a locked user's blocked attempt for the board, and returns its refusal. */
export async function blockAttempt(
  tx: Tx,
  user: UserRow,
  exam: ExamLock,
  cause: BlockCause,
  { client, deviceHash }: Pick<Browser, "client"> & Partial<Browser>,
): Promise<Refusal> {
  await tx.db
    .update(examSeats)
    .set({
      blockedCount: sql`${examSeats.blockedCount} + 1`,
      blockedAt: tx.clock.now(),
      blockedCause: cause,
      blockedDeviceHash: deviceHash ?? null,
      blockedAddress: client.ip,
      blockedUserAgent: client.userAgent,
    })
    .where(isSeat(exam, user.id));
  const browserId = deviceHash && toBrowserId(deviceHash);
  const details = { examId: exam.id, name: exam.name, cause, browserId };
  await recordEvent(tx, { kind: "exam.blocked", actor: { user, client }, subject: user, details });
  return new Refusal("exam_locked", { cause });
}

/** Gives a locked user's seat to this browser, or records that it is back. It ends no session. */
export async function takeSeat(
  tx: Tx,
  user: UserRow,
  exam: ExamLock,
  { client, deviceHash }: Browser,
): Promise<void> {
  const again = exam.seat === deviceHash;
  // A browser that was refused outside the room and has now come in no longer needs the teacher.
  const blockedCount = sql`if(${examSeats.blockedDeviceHash} = ${deviceHash}, 0, ${examSeats.blockedCount})`;
  const arrival = { deviceHash, seatedAt: tx.clock.now() };
  await tx.db
    .update(examSeats)
    .set({ address: client.ip, userAgent: client.userAgent, blockedCount, ...(!again && arrival) })
    .where(isSeat(exam, user.id));
  if (!again) {
    const withSeat = (lock: ExamLock): ExamLock =>
      lock.id === exam.id ? { ...lock, seat: deviceHash } : lock;
    await writeUser(tx, user.id, { exams: user.exams?.map(withSeat) });
  }
  await recordEvent(tx, {
    kind: again ? "exam.returned" : "exam.seated",
    actor: { user, client },
    subject: user,
    details: { examId: exam.id, name: exam.name, browserId: toBrowserId(deviceHash) },
  });
}

/**
 * Decides again under the user's lock, which lets exactly one of several browsers take a free seat,
 * on any number of nodes. It is ordinary work, as a sign-in is, so a hall that arrives at once holds up
 * nobody's check.
 */
function claimSeat(core: Core, session: Session, client: Client): Promise<Admission> {
  const thisSession = eq(browserSessions.id, session.id);
  const browser = { client, deviceHash: seatKeyOf(session) };
  return transaction(core, async (tx) => {
    const user = await tryLockUser(tx, { id: session.userId });
    const policy = await readUserPolicy(tx, user);
    const live = await listLiveBrowserSessions(tx, session.userId, policy);
    if (!user || !live.some(({ id }) => id === session.id)) {
      const { endReason } = browserSessions;
      const [row] = await tx.db.select({ endReason }).from(browserSessions).where(thisSession);
      return { ended: row?.endReason ?? "unknown" };
    }
    const exam = findRunningExam(policy.exams, tx.clock.now());
    if (!exam || exam.seat === browser.deviceHash) return { exam };
    if (exam.seat) {
      await endBrowserSessions(tx, thisSession, "exam_locked");
      await blockAttempt(tx, user, exam, "seat", browser);
      return { ended: "exam_locked" };
    }
    if (!examAllowsIp(exam, client.ip)) return { exam };

    const others = allOf(eq(browserSessions.userId, user.id), ne(browserSessions.id, session.id));
    await endBrowserSessions(tx, others, "exam_locked");
    await takeSeat(tx, user, exam, browser);
    return { exam: { ...exam, seat: browser.deviceHash } };
  });
}

async function wasLatelyOutside(core: Core, exam: ExamLock, userId: string): Promise<boolean> {
  const since = addMs(core.clock.now(), -RECORD_OUTSIDE_EVERY_MS);
  const { blockedCause, blockedAt } = examSeats;
  const [seat] = await core.db
    .select({ blockedAt })
    .from(examSeats)
    .where(and(isSeat(exam, userId), eq(blockedCause, "network")));
  return !!seat?.blockedAt && seat.blockedAt > since;
}

async function recordOutside(
  core: Core,
  exam: ExamLock,
  session: Session,
  client: Client,
): Promise<void> {
  if (await wasLatelyOutside(core, exam, session.userId)) return;
  await transaction(core, async (tx) => {
    const user = await tryLockUser(tx, { id: session.userId });
    if (!user || (await wasLatelyOutside(tx, exam, user.id))) return;
    await blockAttempt(tx, user, exam, "network", { client, deviceHash: seatKeyOf(session) });
  });
}

/**
 * Applies a running exam to one request of a live session. The seat's own browser costs no query. A
 * background request takes no seat, so a tab that was left open at home does not get there first.
 */
export async function admitToExam(
  core: Core,
  exam: ExamLock,
  session: Session,
  use: BrowserSessionUse,
  client: Client | undefined,
): Promise<Admission> {
  const isActive = client !== undefined && use !== "background";
  const isOutside = isActive && !examAllowsIp(exam, client.ip);
  if (exam.seat && exam.seat !== seatKeyOf(session)) {
    if (isActive) return claimSeat(core, session, client);
    await endBrowserSessions(forChecks(core), eq(browserSessions.id, session.id), "exam_locked");
    return { ended: "exam_locked" };
  }
  if (isOutside) await recordOutside(core, exam, session, client);
  return isActive && !isOutside && !exam.seat ? claimSeat(core, session, client) : { exam };
}
