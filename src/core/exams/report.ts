// The report is read from the audit trail, so the two always agree, and are kept for equally long.

import { and, between, eq, inArray, type SQL, sql } from "drizzle-orm";
import { AUDIT_KINDS, type AuditKind } from "@/contract/audit-kinds";
import type { BlockCause } from "@/contract/exams";
import type { BrowserLabel } from "@/contract/sign-in";
import type { SignInNames } from "@/contract/sign-in-names";
import type { Manager } from "@/core/manage/authority";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { auditEvents } from "@/platform/db/schema/audit";
import { examSeats } from "@/platform/db/schema/exams";
import { users } from "@/platform/db/schema/users";
import { groupBy } from "@/platform/group-by";
import { createBrowserDescriber } from "./browser-labels";
import { type Exam, type ExamWithApps, getManagedExam } from "./records";

const EXAM_KINDS = AUDIT_KINDS.filter(
  (kind) => kind.startsWith("exam.") && kind !== "exam.report_exported",
);
/** What else is reported of a pupil, if it happened during their exam. */
const SESSION_KINDS: AuditKind[] = ["session.logout", "session.copied"];
/** A script in a loop must not make the report unreadable. Seatings and managers' actions always stay. */
const MAX_LISTED_EVENTS = 200;
/** The event of a stop is written just after the time that it stores. */
const CLOSING_SLACK_MS = MINUTE_MS;

export type ReportEvent = BrowserLabel & {
  at: Date;
  kind: AuditKind;
  /** The manager who did it. */
  by: string | null;
  /** The pupil's IP address. A manager's is left out, like their browser. */
  address: string | null;
  cause: BlockCause | null;
  minutes: number | null;
  otherExam: string | null;
};

export type ReportItem = SignInNames & {
  userId: string;
  name: string;
  attendance: "present" | "absent" | "excused" | "left_group";
  firstSeatedAt: Date | null;
  /** When the lock ended or ends for them. Null if it never held. */
  endsAt: Date | null;
  extraMinutes: number;
  blockedCount: number;
  releaseCount: number;
  /** The other pupils who were seated at a browser that this one was seated at. */
  sharedBrowserWith: string[];
  events: ReportEvent[];
  /** How many of their own events are left out of a very long list. The counts include them. */
  omittedEvents: number;
};

/** `events` are those of the exam as a whole. */
export type Report = { exam: ExamWithApps; events: ReportEvent[]; items: ReportItem[] };

type StoredEvent = ReportEvent & { subjectId: string | null; browserId: unknown };

async function readEvents(core: Core, exam: Exam): Promise<StoredEvent[]> {
  const { id, at, kind, actorId, actorEmail, subjectId, address, userAgent, details } = auditEvents;
  const until = addMs(exam.closesAt, CLOSING_SLACK_MS);
  const pupilIds = core.db
    .select({ userId: examSeats.userId })
    .from(examSeats)
    .where(eq(examSeats.examId, exam.id));
  const select = (which: SQL | undefined) =>
    core.db
      .select({
        id,
        at,
        kind,
        actorId,
        actorEmail,
        actorName: users.name,
        subjectId,
        address,
        userAgent,
        details,
      })
      .from(auditEvents)
      .leftJoin(users, eq(users.id, actorId))
      .where(which);
  const namesExam = sql`instr(${details}, ${exam.id}) > 0`;
  const own = await select(
    and(inArray(kind, EXAM_KINDS), between(at, exam.createdAt, until), namesExam),
  );
  const ofSessions = await select(
    and(
      inArray(kind, SESSION_KINDS),
      between(at, exam.startsAt, until),
      inArray(subjectId, pupilIds),
    ),
  );

  const describe = createBrowserDescriber();
  return [...own.filter((row) => row.details.examId === exam.id), ...ofSessions]
    .sort((left, right) => left.at.getTime() - right.at.getTime() || left.id - right.id)
    .map((row) => {
      const byManager = row.actorId !== null && row.actorId !== row.subjectId;
      const { cause, minutes, otherExam, browserId } = row.details;
      return {
        ...describe(byManager ? null : row.userAgent),
        at: row.at,
        kind: row.kind,
        by: byManager ? (row.actorName ?? row.actorEmail) : null,
        address: byManager ? null : row.address,
        cause: (cause as BlockCause | undefined) ?? null,
        minutes: typeof minutes === "number" ? minutes : null,
        otherExam: typeof otherExam === "string" ? otherExam : null,
        subjectId: row.subjectId,
        browserId,
      };
    });
}

/** What happened in an exam so far, for each pupil in order of name. */
export async function readReport(core: Core, manager: Manager, examId: string): Promise<Report> {
  const exam = await getManagedExam(core, manager, examId);
  const { name, email, username, role } = users;
  const members = await core.db
    .select({ seat: examSeats, name, email, username, role })
    .from(examSeats)
    .innerJoin(users, eq(users.id, examSeats.userId))
    .where(eq(examSeats.examId, examId))
    .orderBy(name, users.id);
  const events = await readEvents(core, exam);
  const bySubject = groupBy(events, ({ subjectId }) => subjectId);
  const seatings = events.filter(({ kind }) => kind === "exam.seated");
  const byBrowser = groupBy(seatings, ({ browserId }) => String(browserId));
  const names = new Map<string | null, string>(members.map((one) => [one.seat.userId, one.name]));

  const items = members.flatMap(({ seat, role: ownRole, ...person }): ReportItem[] => {
    const own = (bySubject.get(seat.userId) ?? []).filter(
      ({ kind, at }) => !SESSION_KINDS.includes(kind) || at < seat.endsAt,
    );
    const ofKind = (wanted: AuditKind): StoredEvent[] => own.filter(({ kind }) => kind === wanted);
    const seated = ofKind("exam.seated");
    const wasLocked = seat.endsAt > seat.startsAt;
    const isExempt = ownRole === "admin" || seat.exemption === "manager";
    if (seated.length === 0 && (isExempt || (seat.exemption && !wasLocked))) return [];

    const sharers = seated
      .flatMap(({ browserId }) => byBrowser.get(String(browserId)) ?? [])
      .map(({ subjectId }) => subjectId)
      .filter((other) => other !== seat.userId);
    const listed = own.filter(
      ({ kind, by }, index) => index < MAX_LISTED_EVENTS || by !== null || kind === "exam.seated",
    );
    const attendance = seated.length > 0 ? "present" : seat.exemption ? "left_group" : "absent";
    return [
      {
        ...person,
        userId: seat.userId,
        attendance: seat.excused ? "excused" : attendance,
        firstSeatedAt: seated[0]?.at ?? null,
        endsAt: wasLocked ? seat.endsAt : null,
        extraMinutes: seat.extraMinutes,
        blockedCount: ofKind("exam.blocked").length,
        releaseCount: ofKind("exam.released").length,
        sharedBrowserWith: [...new Set(sharers)].flatMap((other) => names.get(other) ?? []),
        events: listed,
        omittedEvents: own.length - listed.length,
      },
    ];
  });
  return { exam, events: bySubject.get(null) ?? [], items };
}
