/** What stops the whole outbox, as opposed to one message. */
export type MailPauseReason = "connection" | "tls" | "login" | "sender" | "relay" | "quota";
