import { expect, test } from "vitest";
import { describeFailure } from "./failure";

test.each([
  ["recipient", "RCPT TO", "550 5.1.1 <a@x.org>: Recipient address rejected: User unknown"],
  ["recipient", "RCPT TO", "550 5.1.1 <a@x.org>: User unknown in relay recipient table"],
  ["recipient", "RCPT TO", "550-5.1.1 The account does not exist.\n550 5.1.1 https://x.org/limit"],
  ["recipient", "RCPT TO", "550 <sender.quota@relay.org> no such user"],
  ["recipient", "RCPT TO", "550 Unrouteable address"],
  ["recipient", "RCPT TO", "552 5.2.2 The account is over quota"],
  ["recipient", "DATA", "550 5.1.1 User unknown"],
  ["message", "RCPT TO", "452 4.2.2 The account is over quota"],
  ["message", "RCPT TO", "450 4.1.1 <a@x.org>: Recipient address rejected: User unknown"],
  ["message", "RCPT TO", "450 4.2.0 Greylisted"],
  ["message", "RCPT TO", "554 5.7.1 <a@x.org>: Recipient address rejected: Access denied"],
  ["message", "RCPT TO", "550 Administrative prohibition"],
  ["message", "DATA", "554 5.6.0 Message content rejected"],
  ["message", "DATA", "552 5.3.4 Message size limit exceeded"],
  ["quota", "DATA", "550 5.4.5 Daily user sending limit exceeded"],
  ["quota", "DATA", "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException"],
  ["quota", "DATA", "554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException"],
  ["quota", "DATA", "432 4.3.2 Concurrent connections limit exceeded"],
  ["quota", "RCPT TO", "554 5.7.1 <a@x.org>: Recipient address rejected: Quota exceeded"],
  ["quota", "RCPT TO", "550 5.2.2 Sender is over quota"],
  ["sender", "DATA", "554 5.2.252 SendAsDenied; a@x.org not allowed to send as b@x.org"],
  ["sender", "RCPT TO", "553 5.7.1 <b@x.org>: Sender address rejected: not owned by user a"],
  ["sender", "RCPT TO", "550 5.1.1 <b@x.org>: Sender address rejected: User unknown"],
  ["sender", "RCPT TO", "550 Sender verify failed"],
  ["sender", "MAIL FROM", "550 5.1.1 User unknown"],
  ["relay", "RCPT TO", "554 5.7.1 <a@x.org>: Relay access denied"],
  ["relay", "RCPT TO", "550 5.1.1 Relaying not permitted"],
  ["relay", "RCPT TO", "553 sorry, that domain isn't in my list of allowed rcpthosts"],
  ["login", "RCPT TO", "550 SMTP AUTH is required for message submission"],
  ["login", "MAIL FROM", "530 5.7.57 Client not authenticated to send mail"],
  ["tls", "MAIL FROM", "530 5.7.0 Must issue a STARTTLS command first"],
  ["connection", "DATA", "421 4.7.0 Try again later"],
  ["connection", "CONN", "554 No service here"],
])("%s: %s answered with %j", (kind, command, response) => {
  const error = Object.assign(new Error(response), { command, response });
  expect(describeFailure(error).kind).toBe(kind);
});

test("a fault of Portero's own holds up one message, and its cause is one short line", () => {
  expect(describeFailure(new Error(`no\r\nkey${"!".repeat(900)}`))).toEqual({
    kind: "message",
    cause: "no key".padEnd(400, "!"),
  });
});
