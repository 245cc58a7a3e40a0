import { and, desc, gte, inArray, isNotNull, like, notLike, type SQL } from "drizzle-orm";
import type { AuditDetails, AuditKind } from "@/contract/audit";
import { isSameClient } from "@/core/browser-sessions/binding";
import { browserFamily, networkOf } from "@/platform/client";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { auditEvents } from "@/platform/db/schema/audit";
import { countSuspiciousIps, groupBySubject, MAX_SIGNALS, type Rule, type Signal } from "./rule";

const TAKEOVERS = 4;
const NEIGHBOURS = 30;
const FAILURES = 5;
const FAILED_ACCOUNTS = 20;
const SIGN_IN_KINDS: AuditKind[] = ["sign_in.succeeded", "token.created"];

/** A signal from the audit trail. Its subject is the user, unless the rule names another. */
type EventSignal = Signal & { id: number; email: string | null; details: AuditDetails };

async function loadEvents(
  core: Core,
  kinds: AuditKind[],
  since: Date,
  condition?: SQL,
): Promise<EventSignal[]> {
  const { id, at, kind, subjectId, subjectEmail, address: ip, userAgent, details } = auditEvents;
  const rows = await core.db
    .select({ id, at, userId: subjectId, email: subjectEmail, ip, userAgent, details })
    .from(auditEvents, { forceIndex: "audit_events_kind" })
    .where(and(inArray(kind, kinds), gte(at, since), isNotNull(ip), condition))
    .orderBy(desc(at), desc(id))
    .limit(MAX_SIGNALS);
  return rows.map((row) => ({ ...row, subject: row.userId ?? "", ip: row.ip ?? "" }));
}

const sessionManyIps: Rule = {
  kind: "session_many_addresses",
  windowMs: 10 * MINUTE_MS,
  quietMs: HOUR_MS,
  async load(core, since) {
    const moves = await loadEvents(core, ["session.client_changed"], since);
    const bySession = moves.map((move) => ({ ...move, subject: String(move.details.sessionId) }));
    // The IP address that the browser session had before its first move counts too.
    return groupBySubject(bySession).flatMap((own) => [
      ...own,
      ...own.slice(-1).map((first) => ({
        ...first,
        ip: String(first.details.previousAddress),
        userAgent: String(first.details.previousUserAgent),
      })),
    ]);
  },
  measure: countSuspiciousIps,
};

const sessionCopied: Rule = {
  kind: "session_copied",
  windowMs: 0,
  quietMs: DAY_MS,
  async load(core, since) {
    // Each event gives two signals, so that the evidence shows both browsers.
    return (await loadEvents(core, ["session.copied"], since)).flatMap(({ details, ...event }) => {
      const signal = { ...event, subject: String(details.sessionId) };
      const other = { ip: String(details.otherAddress), userAgent: String(details.otherUserAgent) };
      return [signal, { ...signal, ...other }];
    });
  },
  measure: (signals) => signals.length,
};

/** Whether the browser that lost one takeover won a later one, so that two browsers take turns. */
function isComeback(earlier: EventSignal, later: EventSignal): boolean {
  const { otherBrowserId } = earlier.details;
  return earlier.id < later.id && !!otherBrowserId && otherBrowserId === later.details.browserId;
}

/**
 * How much a takeover suggests a shared account, from 0 to 1. Browsers that take turns count in
 * full. But a private window forgets its device cookie, so one person can take over from themselves.
 * Without a comeback, phones that look the same do not count, and such computers count half.
 */
function scoreTakeover(takeover: EventSignal, near: EventSignal[]): number {
  if (near.some((other) => isComeback(takeover, other) || isComeback(other, takeover))) return 1;
  const { ip, userAgent, details } = takeover;
  const winner = { ip, userAgent: userAgent ?? "" };
  const loser = {
    ip: String(details.otherAddress),
    userAgent: String(details.otherUserAgent),
  };
  const sameBrowser = browserFamily(winner.userAgent) === browserFamily(loser.userAgent);
  if (sameBrowser && winner.userAgent.includes("Mobile")) return 0;
  return isSameClient(winner, loser) ? 0.5 : 1;
}

/** Scores one user's takeovers. Each is compared with its neighbours only, which bounds the work. */
function scoreTakeovers(takeovers: EventSignal[]): Array<EventSignal & { score: number }> {
  return takeovers.map((takeover, index) => {
    const near = takeovers.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS + 1);
    return { ...takeover, score: scoreTakeover(takeover, near) };
  });
}

const sharedAccount: Rule<EventSignal & { score: number }> = {
  kind: "shared_account",
  windowMs: HOUR_MS,
  quietMs: DAY_MS,
  async load(core, since) {
    const byUser = groupBySubject(await loadEvents(core, ["session.replaced"], since));
    return byUser.flatMap(scoreTakeovers).filter(({ score }) => score > 0);
  },
  measure(takeovers) {
    const weight = takeovers.reduce((sum, { score }) => sum + score, 0);
    return weight >= TAKEOVERS ? takeovers.length : 0;
  },
};

// Counts only real accounts, or a stranger could fill the list by inventing email addresses.
const failedSignIns: Rule = {
  kind: "failed_sign_ins",
  windowMs: 15 * MINUTE_MS,
  quietMs: HOUR_MS,
  load: (core, since) =>
    loadEvents(core, ["sign_in.failed"], since, isNotNull(auditEvents.subjectId)),
  measure: (failures) => (failures.length >= FAILURES ? failures.length : 0),
};

function countAccounts(failures: EventSignal[]): number {
  return new Set(failures.map(({ email, details }) => email ?? details.typedHash)).size;
}

/**
 * Whether a network fails on many accounts and seldom succeeds. A classroom behind one IP address
 * mistypes too, but most of it signs in.
 */
async function mostlyFails(core: Core, failures: EventSignal[], since: Date): Promise<boolean> {
  const accounts = countAccounts(failures);
  if (accounts < FAILED_ACCOUNTS) return false;
  const { address: ip, kind, at } = auditEvents;
  const ips = [...new Set(failures.map((failure) => failure.ip))];
  const signIns = and(inArray(ip, ips), inArray(kind, SIGN_IN_KINDS), gte(at, since));
  return (await core.db.$count(auditEvents, signIns)) * 2 < accounts;
}

const failuresFromIp: Rule<EventSignal> = {
  kind: "failures_from_address",
  windowMs: 15 * MINUTE_MS,
  quietMs: HOUR_MS,
  async load(core, since) {
    const failures = (await loadEvents(core, ["sign_in.failed"], since)).map((failure) => ({
      ...failure,
      subject: networkOf(failure.ip),
      userId: null,
    }));
    const suspect: EventSignal[] = [];
    for (const own of groupBySubject(failures)) {
      if (await mostlyFails(core, own, since)) suspect.push(...own);
    }
    return suspect;
  },
  measure(failures) {
    const accounts = countAccounts(failures);
    return accounts >= FAILED_ACCOUNTS ? accounts : 0;
  },
};

// A device's name cannot imitate these, because JSON escapes its quotes.
const NEW_DEVICE = '%"newDevice":true%';
const FOLDED = '%"folded":true%';

const newDevice: Rule = {
  kind: "new_device",
  windowMs: 0,
  quietMs: 0,
  async load(core, since) {
    const isNew = and(like(auditEvents.details, NEW_DEVICE), notLike(auditEvents.details, FOLDED));
    return (await loadEvents(core, SIGN_IN_KINDS, since, isNew)).map(
      ({ id, details, ...signal }) => ({
        ...signal,
        subject: String(id),
        ...(typeof details.tokenId === "number" && {
          tokenId: details.tokenId,
          device: String(details.device),
          userAgent: null,
        }),
      }),
    );
  },
  measure: () => 1,
};

const manyNewDevices: Rule = {
  kind: "many_new_devices",
  windowMs: HOUR_MS,
  quietMs: DAY_MS,
  load: (core, since) => loadEvents(core, SIGN_IN_KINDS, since, like(auditEvents.details, FOLDED)),
  measure: (signIns) => signIns.length,
};

export const SIGN_IN_RULES: Rule[] = [
  sessionManyIps,
  sessionCopied,
  sharedAccount,
  failedSignIns,
  failuresFromIp,
  newDevice,
  manyNewDevices,
];
