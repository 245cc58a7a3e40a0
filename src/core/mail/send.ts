import { domainToASCII } from "node:url";
import { Refusal } from "@/contract/reasons";
import { addMs, DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import type { Failure } from "@/platform/delivery/destination";
import { composeMessage, readLetterhead } from "./compose";
import { describeFailure, type MailFailure } from "./failure";
import {
  assertCanSendMail,
  assertHasEmail,
  type OutboxRow,
  openQueuedMail,
  retryQueuedMailNow,
} from "./outbox";
import { isMailPaused } from "./pause";
import type { Mail } from "./render";
import { createSmtpClient } from "./smtp-client";

const FIRST_RETRY_MS = 5 * SECOND_MS;
const LONGEST_PAUSE_MS = 15 * MINUTE_MS;
/**
 * The longest pause after a failed connection. It is short, because retrying cannot lock the
 * mailbox, and a reset link should follow soon after an outage.
 */
const LONGEST_CONNECTION_PAUSE_MS = MINUTE_MS;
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

function toFailure(core: Core, row: OutboxRow, { kind, cause }: MailFailure): Failure {
  const firstMs = FIRST_RETRY_MS;
  if (kind === "recipient") return { cause };
  if (kind === "message") {
    const isTooOld = addMs(row.createdAt, GIVE_UP_AFTER_MS) <= core.clock.now();
    return { cause, retry: isTooOld ? undefined : { firstMs, longestMs: HOUR_MS } };
  }
  const longestMs = kind === "connection" ? LONGEST_CONNECTION_PAUSE_MS : LONGEST_PAUSE_MS;
  const retry = { firstMs, longestMs: LONGEST_PAUSE_MS };
  return { cause, retry, pause: { reason: kind, firstMs, longestMs } };
}

export async function sendQueuedMessage(
  core: Core,
  row: OutboxRow,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  // Outside the `try`: a database error says nothing about the message or the mail server.
  const letterhead = await readLetterhead(core);
  try {
    const message = composeMessage(core, openQueuedMail(core, row), letterhead);
    await smtpClientOf(core).send({ ...message, messageId: toMessageId(core, row) }, signal);
    return undefined;
  } catch (error) {
    return toFailure(core, row, describeFailure(error));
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
  if (await isMailPaused(core)) await retryQueuedMailNow(core);
}
