import { and, eq, gte, isNull, ne, or } from "drizzle-orm";
import type { BlockCause, SeatStatus } from "@/contract/exams";
import type { BrowserLabel } from "@/contract/sign-in";
import type { SignInNames } from "@/contract/sign-in-names";
import type { Manager } from "@/core/manage/authority";
import { isExpired } from "@/core/users/records";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { examSeats, type SeatRow } from "@/platform/db/schema/exams";
import { users } from "@/platform/db/schema/users";
import { groupBy } from "@/platform/group-by";
import { createBrowserDescriber, type DescribeBrowser } from "./browser-labels";
import { type Exam, type ExamWithApps, getManagedExam, isOver } from "./records";

/** An open tab is heard from every minute, so this is two missed turns. */
const QUIET_AFTER_MS = 3 * MINUTE_MS;

const STATUS_ORDER: SeatStatus[] = [
  "blocked",
  "quiet",
  "not_here",
  "seated",
  "finished",
  "excused",
  "exempt",
];

type Place = BrowserLabel & { address: string };

export type BoardItem = SignInNames & {
  userId: string;
  name: string;
  status: SeatStatus;
  /** A blocked attempt, a copied session or a shared browser that no manager has dealt with. */
  needsAttention: boolean;
  /** Their own end, with any extra time. */
  endsAt: Date;
  extraMinutes: number;
  /** The account is disabled or past its end date. */
  disabled: boolean;
  seat: (Place & { since: Date }) | null;
  /** Since when nothing has been heard from the seat's browser. */
  quiet: { since: Date; signedOut: boolean } | null;
  /** A browser that is signed in from before, and has not been used during the exam. */
  waiting: Place | null;
  blocked: (Place & { at: Date; cause: BlockCause; count: number }) | null;
  /** When their session was found in two browsers, and ended. */
  copiedAt: Date | null;
  /** The names of the other pupils whose seats the same browser holds. */
  sharesBrowserWith: string[];
};

type Pupil = Awaited<ReturnType<typeof readPupils>>[number];
type Session = Awaited<ReturnType<typeof readSessions>>[number];

function readPupils({ db }: Core, { id }: Exam) {
  const { email, username, name, role, active, endsAt } = users;
  const { examId, userId, exemption } = examSeats;
  return db
    .select({ seat: examSeats, email, username, name, role, active, endsAt })
    .from(examSeats)
    .innerJoin(users, eq(users.id, userId))
    .where(and(eq(examId, id), or(isNull(exemption), ne(exemption, "left"))))
    .orderBy(name, userId);
}

/** The pupils' sessions that have not ended, or ended during the exam. Oldest first. */
function readSessions({ db }: Core, exam: Exam) {
  const { id, userId, address, userAgent, lastSeenAt, endedAt, copiedAt, logoutCheckAt } =
    browserSessions;
  return db
    .select({ userId, address, userAgent, lastSeenAt, endedAt, copiedAt, logoutCheckAt })
    .from(examSeats)
    .innerJoin(browserSessions, eq(userId, examSeats.userId))
    .where(and(eq(examSeats.examId, exam.id), or(isNull(endedAt), gte(endedAt, exam.startsAt))))
    .orderBy(id);
}

/** Why the lock does not hold for this member now, if it does not. */
function findFreeStatus({ seat, role }: Pupil, exam: Exam, now: Date): SeatStatus | undefined {
  if (role === "admin" || seat.exemption) return "exempt";
  if (seat.excused) return "excused";
  if (exam.state === "scheduled") return "not_here";
  if (seat.endsAt > now && !isOver(exam)) return undefined;
  return seat.seatedAt ? "finished" : "not_here";
}

function findQuiet(seatedAt: Date, sessions: Session[], now: Date): BoardItem["quiet"] {
  const live = sessions.findLast(({ endedAt }) => !endedAt);
  if (!live) {
    const ends = sessions.map(({ endedAt }) => endedAt?.getTime() ?? 0);
    return { since: new Date(Math.max(seatedAt.getTime(), ...ends)), signedOut: true };
  }
  // In an app that signs in by OpenID Connect, a pupil can work for hours without a word to Portero.
  if (live.logoutCheckAt) return null;
  const since = live.lastSeenAt > seatedAt ? live.lastSeenAt : seatedAt;
  return addMs(since, QUIET_AFTER_MS) <= now ? { since, signedOut: false } : null;
}

function describeBlock(seat: SeatRow, describe: DescribeBrowser): BoardItem["blocked"] {
  const { blockedCount: count, blockedAt: at, blockedCause: cause, blockedAddress: address } = seat;
  if (count === 0 || !at || !cause || !address) return null;
  return { ...describe(seat.blockedUserAgent), address, at, cause, count };
}

type Surroundings = { sessions: Session[]; sharers: Pupil[]; describe: DescribeBrowser };

function toItem(
  pupil: Pupil,
  exam: Exam,
  { sessions, sharers, describe }: Surroundings,
  now: Date,
): BoardItem {
  const { seat, name, email, username } = pupil;
  const { userId, seatedAt, extraMinutes } = seat;
  const freeStatus = findFreeStatus(pupil, exam, now);
  const isLocked = freeStatus === undefined;
  const isNew = (at: Date | null): boolean =>
    isLocked && at !== null && at >= exam.startsAt && (!seat.reviewedAt || at > seat.reviewedAt);

  const live = isLocked ? sessions.findLast(({ endedAt }) => !endedAt) : undefined;
  const blocked = isLocked ? describeBlock(seat, describe) : null;
  const quiet = isLocked && seatedAt ? findQuiet(seatedAt, sessions, now) : null;
  const copiedAt = sessions.findLast((session) => isNew(session.copiedAt))?.copiedAt ?? null;
  const isNewlyShared = sharers.length > 1 && sharers.some((one) => isNew(one.seat.seatedAt));
  const presence = quiet ? "quiet" : seatedAt ? "seated" : "not_here";
  // A session's address follows its browser, unless IP binding is off.
  const address = live?.address ?? seat.address ?? "";
  return {
    userId,
    name,
    email,
    username,
    status: freeStatus ?? (blocked ? "blocked" : presence),
    needsAttention: blocked !== null || copiedAt !== null || isNewlyShared,
    endsAt: seat.endsAt,
    extraMinutes,
    disabled: !pupil.active || isExpired(pupil, now),
    seat: seatedAt && { ...describe(seat.userAgent), address, since: seatedAt },
    quiet,
    waiting: live && !seatedAt ? { ...describe(live.userAgent), address } : null,
    blocked,
    copiedAt,
    sharesBrowserWith: sharers.filter((other) => other !== pupil).map((other) => other.name),
  };
}

/** An item for each member: first what needs the teacher, then by status, then by name. */
export async function readBoard(
  core: Core,
  manager: Manager,
  examId: string,
): Promise<{ exam: ExamWithApps; items: BoardItem[] }> {
  const exam = await getManagedExam(core, manager, examId);
  const pupils = await readPupils(core, exam);
  const sessions = exam.state === "running" ? await readSessions(core, exam) : [];
  const byUser = groupBy(sessions, ({ userId }) => userId);
  const byBrowser = groupBy(pupils, ({ seat }) => seat.deviceHash);
  const describe = createBrowserDescriber();
  const now = core.clock.now();

  const items = pupils.map((pupil) => {
    const { userId, deviceHash } = pupil.seat;
    const sharers = (deviceHash && byBrowser.get(deviceHash)) || [];
    return toItem(pupil, exam, { sessions: byUser.get(userId) ?? [], sharers, describe }, now);
  });
  items.sort(
    (left, right) =>
      Number(right.needsAttention) - Number(left.needsAttention) ||
      STATUS_ORDER.indexOf(left.status) - STATUS_ORDER.indexOf(right.status),
  );
  return { exam, items };
}
