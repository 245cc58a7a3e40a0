import { decodeSettingsFile } from "./env-file/decode";
import { readSettingsFile } from "./env-file/load";
import { OperatorError } from "./operator-error";
import { isLoopbackHost, type Settings } from "./settings";

export type SmtpOAuth = {
  tokenUrl: string;
  clientId: string;
  clientSecret: string | undefined;
  /** Absent means the client credentials grant. */
  refreshToken: string | undefined;
  scope: string | undefined;
};

export type SmtpConfig = {
  url: string;
  /** False still takes STARTTLS when the server offers it. */
  requireTls: boolean;
  /** PEM certificates to trust in place of Node's own list. */
  ca: string | undefined;
  oauth: SmtpOAuth | undefined;
};

export function readSmtpConfig(settings: Settings): SmtpConfig | undefined {
  const { SMTP_URL: url, SMTP_CA_FILE: caFile } = settings;
  const oauth = readOAuth(settings);
  if (!url) return undefined;
  const ca = caFile ? decodeSettingsFile(readSettingsFile(caFile, "SMTP_CA_FILE")).text : undefined;
  if (ca !== undefined && !ca.includes("-----BEGIN CERTIFICATE-----")) {
    throw new OperatorError(`SMTP_CA_FILE names ${caFile}, which holds no PEM certificate.`);
  }
  const requireTls = settings.SMTP_REQUIRE_TLS ?? sendsCredentialsOverNetwork(url);
  return { url, requireTls, ca, oauth };
}

export function sendsCredentialsOverNetwork(smtpUrl: string): boolean {
  const { username, password, hostname, searchParams } = new URL(smtpUrl);
  if (!username && !password) return false;
  // With either parameter, nodemailer connects somewhere other than the URL's host.
  if (searchParams.has("service") || searchParams.has("proxy")) return true;
  return !isLoopbackHost(hostname);
}

function readOAuth(settings: Settings): SmtpOAuth | undefined {
  const {
    SMTP_OAUTH_TOKEN_URL: tokenUrl,
    SMTP_OAUTH_CLIENT_ID: clientId,
    SMTP_OAUTH_CLIENT_SECRET: clientSecret,
    SMTP_OAUTH_REFRESH_TOKEN: refreshToken,
    SMTP_OAUTH_SCOPE: scope,
  } = settings;
  if (![tokenUrl, clientId, clientSecret, refreshToken, scope].some(Boolean)) return undefined;
  if (!tokenUrl || !clientId) {
    throw new OperatorError("OAuth for mail needs SMTP_OAUTH_TOKEN_URL and SMTP_OAUTH_CLIENT_ID.");
  }
  if (!refreshToken && !(clientSecret && scope)) {
    throw new OperatorError(
      "OAuth for mail needs SMTP_OAUTH_REFRESH_TOKEN, or else SMTP_OAUTH_CLIENT_SECRET and SMTP_OAUTH_SCOPE.",
    );
  }
  const url = settings.SMTP_URL ? new URL(settings.SMTP_URL) : undefined;
  if (!url?.username || url.password) {
    throw new OperatorError(
      "OAuth for mail needs an SMTP_URL with the mailbox and no password, such as smtp://portero%40example.com@smtp.office365.com:587.",
    );
  }
  return { tokenUrl, clientId, clientSecret, refreshToken, scope };
}
