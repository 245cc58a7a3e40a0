import { domainToASCII } from "node:url";
import { eq } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, DAY_MS, HOUR_MS, SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { mailOutbox } from "@/platform/db/schema/system";
import { updateClaimedMessage } from "./claims";
import { composeMessage, readLetterhead } from "./compose";
import { describeFailure, type MailFailure } from "./failure";
import {
  assertCanSendMail,
  assertHasEmail,
  type OutboxRow,
  openQueuedMail,
  retryQueuedMailNow,
} from "./outbox";
import { endPause, LONGEST_PAUSE_MS, type MailPause, pauseDelivery, readPause } from "./pause";
import type { Mail } from "./render";
import { createSmtpClient } from "./smtp-client";

const FIRST_RETRY_MS = 5 * SECOND_MS;
/**
 * How long a message is retried: as long as an invitation lasts. RFC 5321 asks for four days or
 * more.
 */
const GIVE_UP_AFTER_MS = 7 * DAY_MS;
/**
 * The time limit of a test message. An admin waits for it, often behind a proxy that allows a
 * minute.
 */
const TEST_TIMEOUT_MS = 50 * SECOND_MS;

const smtpClientOf = perNode(({ config, clock }) => {
  if (!config.smtp) throw new Refusal("mail_not_configured");
  return createSmtpClient(config.smtp, config.appUrl, clock);
});

/**
 * The Message-ID. It is the same at every attempt, so that a mailbox can recognise a second copy.
 */
function toMessageId(core: Core, { encryptedBody }: OutboxRow): string {
  const hash = sha256(encryptedBody ?? "");
  // Finds `example.org` in `portero@example.org` or `Portero <portero@example.org>`.
  const domain = /@([^@>]+)>?$/.exec(core.config.mailFrom)?.[1] ?? "";
  return `<${hash.slice(0, 32)}@${domainToASCII(domain) || "localhost"}>`;
}

async function recordFailure(core: Core, row: OutboxRow, failure: MailFailure): Promise<void> {
  const { kind, cause: lastError } = failure;
  const now = core.clock.now();
  const isTooOld = addMs(row.createdAt, GIVE_UP_AFTER_MS) <= now;
  if (kind === "recipient" || (kind === "message" && isTooOld)) {
    return updateClaimedMessage(core, row, { lastError, status: "failed", encryptedBody: null });
  }
  const longestMs = kind === "message" ? HOUR_MS : LONGEST_PAUSE_MS;
  const waitMs = Math.min(FIRST_RETRY_MS * 2 ** (row.attempts - 1), longestMs);
  return updateClaimedMessage(core, row, { lastError, nextAttemptAt: addMs(now, waitMs) });
}

/** Makes one attempt, and records what it shows about the message and about the mail server. */
export async function sendClaimedMessage(
  core: Core,
  row: OutboxRow,
  { pause, signal }: { pause: MailPause | undefined; signal: AbortSignal },
): Promise<void> {
  // Outside the `try`: a database error says nothing about the message or the mail server.
  const letterhead = await readLetterhead(core);
  let failure: MailFailure | undefined;
  try {
    const message = composeMessage(core, openQueuedMail(core, row), letterhead);
    await smtpClientOf(core).send({ ...message, messageId: toMessageId(core, row) }, signal);
  } catch (error) {
    // Cut off by a shutdown: the next node to look takes it at once.
    if (signal.aborted) return updateClaimedMessage(core, row, { nextAttemptAt: core.clock.now() });
    failure = describeFailure(error);
  }
  if (failure) {
    await recordFailure(core, row, failure);
  } else {
    await core.db
      .update(mailOutbox)
      .set({ status: "sent", encryptedBody: null })
      .where(eq(mailOutbox.id, row.id));
  }
  if (failure && failure.kind !== "recipient" && failure.kind !== "message") {
    await pauseDelivery(core, { reason: failure.kind, cause: failure.cause }, pause);
  } else if (pause) {
    await endPause(core);
  }
}

/** Sends a test message directly, so that the admin sees the mail server's own answer. */
export async function sendTestMail(core: Core, to: Mail["to"]): Promise<void> {
  assertCanSendMail(core);
  assertHasEmail(to);
  const signal = AbortSignal.timeout(TEST_TIMEOUT_MS);
  const mail: Mail = { to, template: "test", path: "/admin/mail" };
  const message = composeMessage(core, mail, await readLetterhead(core));
  await smtpClientOf(core)
    .send(message, signal)
    .catch((error) => {
      const cause = signal.aborted
        ? `No answer within ${TEST_TIMEOUT_MS / SECOND_MS} s`
        : describeFailure(error).cause;
      throw new Refusal("mail_failed", { cause });
    });
  // The cause is evidently gone, so the waiting messages need not sit out the pause.
  if ((await readPause(core)).pause) await retryQueuedMailNow(core);
}
