import { isIPv4 } from "node:net";
import type { NodemailerError, SendMailOptions, Transporter } from "nodemailer";
import { type Clock, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { SmtpConfig } from "@/platform/smtp-config";
import { createAccessTokenCache } from "./access-token";

export type SmtpClient = {
  /** Sends one message on a connection of its own, which `signal` closes. */
  send(message: SendMailOptions, signal: AbortSignal): Promise<void>;
  /** Connects and logs in, and sends nothing. */
  verify(timeoutMs: number): Promise<void>;
};

/**
 * From RFC 5321, 4.5.3.2. A client that stops waiting for the answer to a message sends it twice.
 * nodemailer has one limit for all answers, so each gets the longest that the RFC gives to any.
 */
const RFC_5321_TIMEOUTS = { greetingMs: 5 * MINUTE_MS, answerMs: 10 * MINUTE_MS };

/** The name for EHLO: APP_URL's host, with an IP written as RFC 5321's literal. */
function toGreetingName(appUrl: string): string {
  const { hostname } = new URL(appUrl);
  return isIPv4(hostname) ? `[${hostname}]` : hostname.replace("[", "[IPv6:");
}

export function createSmtpClient(smtp: SmtpConfig, appUrl: string, clock: Clock): SmtpClient {
  const tokens = smtp.oauth && createAccessTokenCache(smtp.oauth, clock);

  async function withTransport(
    { greetingMs, answerMs }: typeof RFC_5321_TIMEOUTS,
    signal: AbortSignal,
    work: (transport: Transporter) => Promise<unknown>,
  ): Promise<void> {
    const { createTransport } = await import("nodemailer");
    // The URL's own parameters win over these options.
    const transport = createTransport({
      url: smtp.url,
      name: toGreetingName(appUrl),
      requireTLS: smtp.requireTls,
      ...(smtp.ca && { tls: { ca: smtp.ca } }),
      ...(tokens && { auth: { type: "OAuth2", accessToken: await tokens.get(signal) } }),
      // This one runs until the greeting has come.
      connectionTimeout: greetingMs,
      greetingTimeout: greetingMs,
      socketTimeout: answerMs,
      socketCloseTimeout: SECOND_MS,
    });
    try {
      await work(transport);
    } catch (error) {
      if ((error as NodemailerError).code === "EAUTH") tokens?.clear();
      throw error;
    } finally {
      transport.close();
    }
  }

  return {
    send: (message, signal) =>
      withTransport(RFC_5321_TIMEOUTS, signal, (transport) =>
        transport.sendMail({ ...message, signal }),
      ),
    verify: (timeoutMs) =>
      withTransport(
        { greetingMs: timeoutMs, answerMs: timeoutMs },
        AbortSignal.timeout(timeoutMs),
        (transport) => transport.verify(),
      ),
  };
}
