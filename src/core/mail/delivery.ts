import { and, asc, desc, eq, lte } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, HOUR_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { mailOutbox } from "@/platform/db/schema/system";
import { assertCanSendMail, canSendMail, type OutboxRow, openQueuedMail } from "./outbox";
import { type Mail, renderMail } from "./render";

/** With the back-off below, about a day of trying. */
const MAX_ATTEMPTS = 32;
const FIRST_RETRY_MS = 5 * SECOND_MS;
/** If a node dies while it sends, another takes the message over after this long. */
const CLAIM_MS = 5 * MINUTE_MS;
const PARALLEL_MESSAGES = 4;
const SMTP_TIMEOUT_MS = 15 * SECOND_MS;

async function send(core: Core, mail: Mail): Promise<void> {
  const { createTransport } = await import("nodemailer");
  const transport = createTransport({
    url: core.config.smtpUrl,
    connectionTimeout: SMTP_TIMEOUT_MS,
    greetingTimeout: SMTP_TIMEOUT_MS,
    socketTimeout: SMTP_TIMEOUT_MS,
  });
  await transport.sendMail({
    from: core.config.mailFrom,
    to: { name: mail.to.name, address: mail.to.email },
    headers: { "Auto-Submitted": "auto-generated" },
    ...renderMail(mail, core.config.appUrl),
  });
}

function causeOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).slice(0, 400);
}

/** A refused login or sender is also a 5xx, but that can be mended, so those are tried again. */
function isPermanent(error: unknown): boolean {
  const { responseCode = 0, command } = error as { responseCode?: number; command?: string };
  return responseCode >= 500 && (command === "RCPT TO" || command === "DATA");
}

async function deliver(core: Core, row: OutboxRow): Promise<void> {
  const attempts = row.attempts + 1;
  const thisRow = eq(mailOutbox.id, row.id);
  const [claim] = await core.db
    .update(mailOutbox)
    .set({ attempts, lastError: null, nextAttemptAt: addMs(core.clock.now(), CLAIM_MS) })
    .where(and(thisRow, eq(mailOutbox.attempts, row.attempts)));
  if (claim.affectedRows === 0) return;

  let result: Partial<OutboxRow> = { status: "sent", encryptedBody: null };
  try {
    await send(core, openQueuedMail(core, row));
  } catch (error) {
    const lastError = causeOf(error);
    const waitMs = Math.min(FIRST_RETRY_MS * 2 ** row.attempts, HOUR_MS);
    result =
      isPermanent(error) || attempts >= MAX_ATTEMPTS
        ? { lastError, status: "failed", encryptedBody: null }
        : { lastError, nextAttemptAt: addMs(core.clock.now(), waitMs) };
  }
  await core.db.update(mailOutbox).set(result).where(thisRow);
}

function findDue(core: Core, by: Date, order: typeof asc): Promise<OutboxRow[]> {
  return core.db
    .select()
    .from(mailOutbox)
    .where(and(eq(mailOutbox.status, "queued"), lte(mailOutbox.nextAttemptAt, by)))
    .orderBy(order(mailOutbox.nextAttemptAt))
    .limit(PARALLEL_MESSAGES);
}

/** A roster's invitations can take hours to send, and a reset link must not wait behind them. */
async function findOvertaking(core: Core, due: OutboxRow[]): Promise<OutboxRow[]> {
  if (due.some(({ template }) => template !== "invitation")) return [];
  const newest = await findDue(core, core.clock.now(), desc);
  return newest.filter(({ template }) => template !== "invitation");
}

export async function deliverQueuedMail(core: Core, stop?: AbortSignal): Promise<void> {
  if (!canSendMail(core)) return;
  const started = core.clock.now();
  while (!stop?.aborted) {
    const due = await findDue(core, started, asc);
    if (due.length === 0) return;
    const overtaking = await findOvertaking(core, due);
    await Promise.all((overtaking.length > 0 ? overtaking : due).map((row) => deliver(core, row)));
  }
}

/** Skips the outbox, so that the admin sees the mail server's own answer. */
export async function sendTestMail(core: Core, to: Mail["to"]): Promise<void> {
  assertCanSendMail(core);
  await send(core, { to, template: "test", path: "/admin/mail" }).catch((error: unknown) => {
    throw new Refusal("mail_failed", { cause: causeOf(error) });
  });
}
