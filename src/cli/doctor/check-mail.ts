import { createTransport } from "nodemailer";
import { SECOND_MS } from "@/platform/clock";
import type { Config } from "@/platform/env";
import { type Finding, failed, ok, warning } from "./finding";

const TIMEOUT_MS = 10 * SECOND_MS;

/** Connects and authenticates, and sends nothing. */
export async function checkMail({ smtpUrl, mailFrom }: Config): Promise<Finding> {
  if (!smtpUrl) return ok("mail", "Off: set SMTP_URL for invitations, reset links and notices.");
  const { host } = new URL(smtpUrl);
  const transport = createTransport({
    url: smtpUrl,
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
  });
  try {
    await transport.verify();
  } catch (error) {
    return failed(
      "mail",
      `${host} cannot be used (${(error as Error).message.split("\n")[0]}): check the host, port, user and password in SMTP_URL (smtps:// for port 465).`,
    );
  } finally {
    transport.close();
  }
  if (!/@localhost>?$/.test(mailFrom))
    return ok("mail", `${host} answers; mail is from ${mailFrom}.`);
  return warning("mail", `Most servers refuse mail from ${mailFrom}: set MAIL_FROM.`);
}
