import type { NodemailerError } from "nodemailer";
import type { MailPauseReason } from "@/contract/mail";
import { AccessTokenError } from "./access-token";

/** `recipient` is final, `message` is tried again by itself, and the others pause the outbox. */
export type FailureKind = MailPauseReason | "recipient" | "message";

export type MailFailure = { kind: FailureKind; cause: string };

const MAX_CAUSE_LENGTH = 400;

// Replies that pause the outbox, such as `550 5.4.5 daily quota exceeded` or `554 relay denied`. A
// pattern has enhanced status codes (RFC 3463, and Microsoft's), then words for servers that send
// none or a vague one. The first that matches counts.
const PAUSING_REPLIES: [MailPauseReason, RegExp][] = [
  [
    "quota",
    /^\d+ ([45]\.4\.5|4\.3\.2|5\.1\.90)\b|quota|(?<!size )limit|too many (messages|e?mails)|throttl|rate exceeded/,
  ],
  ["tls", /starttls|must use tls|encryption required/],
  ["sender", /^\d+ (5\.1\.[78]|5\.2\.252|5\.7\.60)\b|sender|send ?as|from address|not verified/],
  ["relay", /relay(?! recipient)|rcpthosts/],
  ["login", /^53[045]\b|authenticat|\bauth\b/],
];
/**
 * Matches `550 5.1.1 sender address rejected`: a recipient's code with words that blame the client.
 */
const BLAMES_CLIENT = /sender|sending|from address|relay(?! recipient)|authenticat/;
/** Matches `550 5.1.1 …` or `550 5.1.10 …`. */
const NO_SUCH_RECIPIENT_CODE = /^5\d\d 5\.1\.([1236]|10)\b/;
/** Matches `452 4.2.2 …`, `550 5.2.1 …` or `mailbox is full`. */
const MAILBOX_STATE = /^\d+ [45]\.2\.[12]\b|mailbox (is )?full/;
/** Matches `no such user`, `invalid recipient` or `mailbox unavailable`. */
const NO_SUCH_RECIPIENT_WORDS =
  /no such|no mailbox|(unknown|invalid|bad) (user|recipient|mailbox|address)|(user|recipient|mailbox) (is )?(unknown|unavailable|not found|disabled)|not exist|unroute?able/;

/** The reply in lower case, without the emails and links in it, whose words prove nothing. */
function normaliseReply(response: string): string {
  return response
    .slice(0, 1000)
    .toLowerCase()
    .replace(/\S+@\S+|https?:\S+/g, "")
    .replace(/^(\d+)[ -]+#?/, "$1 ");
}

/**
 * Works out what a reply refused. The command does not tell: Postfix and Exim refuse a sender at
 * RCPT TO, and Gmail and Microsoft 365 at DATA. So a reply is final only when it plainly speaks of
 * the recipient.
 */
function classifyReply(command: string, reply: string): FailureKind {
  const atRecipient = command === "RCPT TO";
  const isPermanent = reply.startsWith("5");
  if (!BLAMES_CLIENT.test(reply)) {
    if (command !== "MAIL FROM" && NO_SUCH_RECIPIENT_CODE.test(reply)) return "recipient";
    // At DATA, a full mailbox is the sender's own.
    if (atRecipient && MAILBOX_STATE.test(reply)) {
      return isPermanent ? "recipient" : "message";
    }
  }
  const pausing = PAUSING_REPLIES.find(([, pattern]) => pattern.test(reply));
  if (pausing) return pausing[0];
  if (reply.startsWith("421")) return "connection";
  if (command === "MAIL FROM") return isPermanent ? "sender" : "connection";
  const isUnknown = atRecipient && isPermanent && NO_SUCH_RECIPIENT_WORDS.test(reply);
  return isUnknown ? "recipient" : "message";
}

function classifyError(error: NodemailerError): FailureKind {
  const { code, command, response, message } = error;
  if (error instanceof AccessTokenError || code === "EAUTH") return "login";
  if (code === "ETLS") return "tls";
  if (code === "ESOCKET" && /certificate|\bssl\b|\btls\b/i.test(message)) return "tls";
  // Without a command the message never reached the server: it could not be decrypted, say.
  if (!command || command === "API") return "message";
  if (!response || !["MAIL FROM", "RCPT TO", "DATA"].includes(command)) return "connection";
  return classifyReply(command, normaliseReply(response));
}

export function describeFailure(thrown: unknown): MailFailure {
  const error: NodemailerError = thrown instanceof Error ? thrown : new Error(String(thrown));
  const cause = (error.message || error.code || error.name).replace(/\s+/g, " ").trim();
  return { kind: classifyError(error), cause: cause.slice(0, MAX_CAUSE_LENGTH) };
}
