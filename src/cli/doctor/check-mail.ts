import { describeFailure, type FailureKind } from "@/core/mail/failure";
import { createSmtpClient } from "@/core/mail/smtp-client";
import { SECOND_MS, systemClock } from "@/platform/clock";
import type { Config } from "@/platform/env";
import { type SmtpConfig, sendsCredentialsOverNetwork } from "@/platform/smtp-config";
import { type Finding, failed, ok, warning } from "./finding";

const TIMEOUT_MS = 10 * SECOND_MS;

function suggestRemedy(kind: FailureKind, { oauth }: SmtpConfig): string {
  if (kind === "tls") {
    return "use smtps:// for port 465 only, and SMTP_CA_FILE for a private CA. If the server has no TLS, SMTP_REQUIRE_TLS=false sends the password and the mail in clear";
  }
  if (kind !== "login") return "check the host and port in SMTP_URL (smtps:// for port 465)";
  return oauth
    ? "check the SMTP_OAUTH_ settings, and the mailbox in SMTP_URL"
    : "check the user and password in SMTP_URL, with special characters percent-encoded";
}

function mayExposeCredentials({ url, requireTls }: SmtpConfig): boolean {
  const { protocol, searchParams } = new URL(url);
  if (protocol === "smtps:" || !sendsCredentialsOverNetwork(url)) return false;
  return !requireTls || searchParams.get("requireTLS") === "false";
}

/** Connects and logs in as the outbox does, and sends nothing. */
export async function checkMail({ smtp, appUrl, mailFrom }: Config): Promise<Finding> {
  if (!smtp) return ok("mail", "Off: set SMTP_URL for invitations, reset links and notices.");
  const { host } = new URL(smtp.url);
  try {
    await createSmtpClient(smtp, appUrl, systemClock).verify(TIMEOUT_MS);
  } catch (error) {
    const { kind, cause } = describeFailure(error);
    return failed("mail", `${host} cannot be used (${cause}): ${suggestRemedy(kind, smtp)}.`);
  }
  if (/@localhost>?$/.test(mailFrom)) {
    return warning("mail", `Most servers refuse mail from ${mailFrom}: set MAIL_FROM.`);
  }
  if (mayExposeCredentials(smtp)) {
    return warning(
      "mail",
      `The login and the mail may travel to ${host} in clear: remove SMTP_REQUIRE_TLS=false once it has TLS.`,
    );
  }
  return ok("mail", `${host} answers; mail is from ${mailFrom}.`);
}
