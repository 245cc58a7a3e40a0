import { eq } from "drizzle-orm";
import { recordEvent } from "@/core/audit/record";
import { queueMail } from "@/core/mail/outbox";
import type { Client } from "@/platform/client";
import { addMs, HOUR_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { browserSessions, type Generations } from "@/platform/db/schema/browser-sessions";
import { type Tx, transaction } from "@/platform/db/transaction";
import type { BrowserSessionEnd, LiveBrowserSession } from "./check";
import { applyGenerationChanges, type CookieRow, changeGenerations } from "./generation-store";
import {
  forgetLosses,
  type GenerationCookie,
  type GenerationVerdict,
  judgeGenerations,
  type ShownGenerations,
} from "./generations";
import { endBrowserSessions } from "./lifecycle";

/** A session that stays in two browsers is reported again after this long. */
const REPORT_EVERY_MS = HOUR_MS;

/** One request with a live session's cookie, or with an app's cookie that depends on it. */
export type CookieUse = {
  session: LiveBrowserSession;
  row: CookieRow;
  /** Given for an app's cookie. */
  appId?: string;
  shown: ShownGenerations;
  client: Client;
  /** When the request arrived. A slow database must not make it look late. */
  at: Date;
};

/** Judges the use, and with a new loss remembers this client as the second browser. */
function judgeUse(stored: Generations | null, { shown, client, at }: CookieUse): GenerationVerdict {
  if (!stored) return {};
  const verdict = judgeGenerations(stored, shown, at.getTime());
  if (!verdict.next || verdict.next.lost === stored.lost) return verdict;
  return { ...verdict, next: { ...verdict.next, other: client } };
}

async function reportCopy(tx: Tx, use: CookieUse, other: Client, ended: boolean): Promise<void> {
  const { session, appId, client } = use;
  const { user, locale } = session;
  await recordEvent(tx, {
    kind: "session.copied",
    actor: { client },
    subject: user,
    details: {
      sessionId: session.id,
      appId,
      otherAddress: other.ip,
      otherUserAgent: other.userAgent,
      ended,
    },
  });
  await queueMail(tx, {
    to: { ...user, locale },
    template: "sessionCopied",
    values: { address: client.ip, otherAddress: other.ip, ended: String(ended) },
  });
}

function recordCopy(core: Core, use: CookieUse, { end }: { end: boolean }): Promise<void> {
  const thisSession = eq(browserSessions.id, use.session.id);
  return transaction(forRevocations(core), async (tx) => {
    const [session] = await tx.db.select().from(browserSessions).where(thisSession).for("update");
    // A parallel request may have dealt with it.
    if (!session || session.endedAt) return;
    let other = use.row.generations?.other ?? use.client;
    function change(stored: Generations | null): Generations | undefined {
      other = stored?.other ?? other;
      return stored ? forgetLosses(stored) : undefined;
    }
    await applyGenerationChanges(tx, use.row.kind, [{ id: use.row.id, change }]);

    const now = tx.clock.now();
    if (!end && session.copiedAt && addMs(session.copiedAt, REPORT_EVERY_MS) > now) return;
    await tx.db.update(browserSessions).set({ copiedAt: now }).where(thisSession);
    if (end) await endBrowserSessions(tx, thisSession, "copied");
    await reportCopy(tx, use, other, end);
  });
}

/**
 * Looks for signs that a cookie is in two browsers, and applies `onCopiedSession`, which is
 * `end` during an exam. It needs the database only when the request shows something new.
 */
export async function checkForCopy(
  core: Core,
  use: CookieUse,
): Promise<{ ended?: BrowserSessionEnd; cookie?: GenerationCookie }> {
  let verdict = judgeUse(use.row.generations, use);
  if (verdict.next) {
    await changeGenerations(core, use.row, (stored) => {
      verdict = judgeUse(stored, use);
      return verdict.next;
    });
  }
  if (!verdict.copied) return { cookie: verdict.cookie };
  const end = use.session.exam !== undefined || use.session.policy.onCopiedSession === "end";
  await recordCopy(core, use, { end });
  return end ? { ended: { reason: "copied", at: core.clock.now() } } : {};
}
