import { type ExamLock, findRunningExam } from "@/contract/exam-locks";
import { NO_GROUPS, type UserGroups } from "@/contract/groups";
import type { UserPolicy } from "@/contract/policy";
import { type BrowserSessionEndReason, Refusal } from "@/contract/reasons";
import type { BrowserLabel } from "@/contract/sign-in";
import type { User } from "@/contract/users";
import { applyOverrides } from "@/core/policy/overrides";
import { parsePolicy } from "@/core/policy/policy";
import type { Locale } from "@/i18n/locale";
import { type Client, describeBrowser, toClient } from "@/platform/client";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { assertWritable } from "@/platform/db/writability";
import { type BrowserSessionUse, needsTouch, touchBrowserSession } from "./activity";
import { isSameClient, recordClientChange } from "./binding";
import { admitToExam, examAllowsIp } from "./exam-seats";
import { type BrowserSessionRow, expiryOf } from "./expiry";
import { endBrowserSessions, isOneOfBrowserSessions } from "./lifecycle";
import {
  type FoundBrowserSession,
  lookupBrowserSessionByHash,
  lookupBrowserSessionById,
} from "./lookup";

const RECENT_PROOF_MS = 10 * MINUTE_MS;

/** An unsealed cookie, with its secret already hashed. */
export type BrowserSessionCredential = { secretHash: string; version: number };

export type LiveBrowserSession = Pick<
  BrowserSessionRow,
  | "id"
  | "secretHash"
  | "method"
  | "secondFactorPassed"
  | "createdAt"
  | "provedAt"
  | "lastActiveAt"
  | "address"
  | "deviceHash"
  | "generations"
  | "minIdleSeconds"
> & {
  user: User;
  groups: UserGroups;
  locale: Locale | null;
  policy: UserPolicy;
  /** The exam that the user is in. If it has a `seat`, this browser holds it. */
  exam?: ExamLock;
};

export type BrowserSessionEnd = {
  reason: BrowserSessionEndReason;
  at: Date;
  /** The browser that took the session over. */
  by?: BrowserLabel;
  /** Given when the next page asks for the same account's password. */
  email?: string;
  /** Given in its place for a user who has no email address. */
  username?: string;
};

export type BrowserSessionCheck =
  | { live: LiveBrowserSession; ended?: undefined; outside?: undefined }
  | {
      live?: undefined;
      ended: BrowserSessionEnd;
      /** A session that is refused outside its exam's networks. It can only be signed out. */
      outside?: LiveBrowserSession;
    };

/** Checks a cookie against the database, never a cache. Without `client`, no IP address is judged. */
export async function checkBrowserSession(
  core: Core,
  credential: BrowserSessionCredential,
  use: BrowserSessionUse,
  client?: Client,
): Promise<BrowserSessionCheck> {
  assertWritable(core);
  const found = await lookupBrowserSessionByHash(core)(credential.secretHash);
  return validateBrowserSession(core, atVersion(found, credential.version), use, client);
}

/**
 * The same check for a credential that depends on a browser session, such as an app's cookie.
 * Without `version` it lasts as long as the session, also through a change of password.
 */
export async function checkBrowserSessionById(
  core: Core,
  { id, version }: { id: number; version?: number },
  use: BrowserSessionUse,
  client?: Client,
): Promise<BrowserSessionCheck> {
  assertWritable(core);
  const found = await lookupBrowserSessionById(core)(id);
  const session = version === undefined ? found : atVersion(found, version);
  return validateBrowserSession(core, session, use, client);
}

/**
 * Drops a live session of another version. An ended one is kept, so that its reason can be told.
 */
function atVersion(
  found: FoundBrowserSession | undefined,
  version: number,
): FoundBrowserSession | undefined {
  return found?.endedAt || found?.sessionVersion === version ? found : undefined;
}

async function validateBrowserSession(
  core: Core,
  session: FoundBrowserSession | undefined,
  use: BrowserSessionUse,
  client: Client | undefined,
): Promise<BrowserSessionCheck> {
  const now = core.clock.now();
  if (session?.endedAt) return { ended: describeEnd(session, session.endedAt) };
  if (!session?.active)
    return { ended: { reason: session ? "user_disabled" : "unknown", at: now } };

  const { userId, email, username, name, role, active, locale } = session;
  const user: User = { id: userId, email, username, name, role, active };
  const policy = applyOverrides(parsePolicy(session.storedPolicy), session);
  const { endsAt } = session;
  const expiry =
    endsAt && endsAt <= now
      ? ({ at: endsAt, reason: "user_expired" } as const)
      : expiryOf(session, policy);
  if (expiry.at <= now) {
    await endBrowserSessions(
      forRevocations(core),
      isOneOfBrowserSessions([session]),
      expiry.reason,
    );
    return { ended: expiry };
  }
  if (client && policy.ipBinding !== "off" && !isSameClient(toClient(session), client)) {
    const end = policy.ipBinding === "enforce";
    await recordClientChange(core, session.id, user, client, { end });
    if (end) return { ended: { reason: "client_changed", at: now } };
  }

  let exam = findRunningExam(policy.exams, now);
  if (exam) {
    const admission = await admitToExam(core, exam, session, use, client);
    if (admission.ended) return { ended: { reason: admission.ended, at: now } };
    exam = admission.exam;
  }
  const isOutside = exam && client && !examAllowsIp(exam, client.ip);

  const lastActiveAt =
    !isOutside && needsTouch(session, use, policy, now)
      ? await touchBrowserSession(core, session, use)
      : session.lastActiveAt;
  const { id, secretHash, method, secondFactorPassed, createdAt, provedAt } = session;
  const { address, deviceHash, generations, minIdleSeconds } = session;
  const groups = session.groups ?? NO_GROUPS;
  const live = {
    id,
    secretHash,
    address,
    deviceHash,
    method,
    secondFactorPassed,
    createdAt,
    provedAt,
    lastActiveAt,
    generations,
    minIdleSeconds,
    user,
    groups,
    locale,
    policy,
    exam,
  };
  return isOutside ? { ended: { reason: "exam_network", at: now }, outside: live } : { live };
}

function describeEnd(session: FoundBrowserSession, at: Date): BrowserSessionEnd {
  const reason = session.endReason ?? "unknown";
  if (reason === "replaced") return { reason, at, by: describeBrowser(session.endedByUserAgent) };
  const asksForPassword = reason === "password_reset" || reason === "password_change_required";
  if (!asksForPassword) return { reason, at };
  const { email, username } = session;
  return email ? { reason, at, email } : { reason, at, username: username ?? undefined };
}

export function assertRecentProof(core: Core, session: LiveBrowserSession): void {
  if (addMs(session.provedAt, RECENT_PROOF_MS) <= core.clock.now()) {
    throw new Refusal("reauthentication_required");
  }
}
