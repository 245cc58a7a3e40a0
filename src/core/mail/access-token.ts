import { z } from "zod";
import { type Clock, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { SmtpOAuth } from "@/platform/smtp-config";

/** The token endpoint could not be reached, or gave no token. */
export class AccessTokenError extends Error {}

export type AccessTokenCache = {
  get(signal: AbortSignal): Promise<string>;
  /** Forgets the token, after the mail server has refused it before its expiry. */
  clear(): void;
};

const REQUEST_TIMEOUT_MS = 30 * SECOND_MS;
/**
 * How early a token is renewed. It must outlast the longest wait for the mail server's greeting.
 */
const EXPIRY_MARGIN_MS = 6 * MINUTE_MS;

const grantSchema = z.object({
  access_token: z.string().min(1),
  expires_in: z.coerce.number().catch(0),
  refresh_token: z.string().nullish(),
});
const refusalSchema = z.object({ error: z.string(), error_description: z.string().nullish() });

/** Requests an access token. nodemailer cannot, because it has no client credentials grant. */
async function requestToken(
  { tokenUrl, clientId, clientSecret, refreshToken, scope }: SmtpOAuth,
  signal: AbortSignal,
): Promise<z.output<typeof grantSchema>> {
  const failure = (cause: string): Error =>
    new AccessTokenError(`No access token from ${new URL(tokenUrl).host}: ${cause}`);
  const response = await fetch(tokenUrl, {
    method: "POST",
    body: new URLSearchParams({
      grant_type: refreshToken ? "refresh_token" : "client_credentials",
      client_id: clientId,
      ...(clientSecret && { client_secret: clientSecret }),
      ...(refreshToken && { refresh_token: refreshToken }),
      ...(scope && { scope }),
    }),
    // Following a redirect would hand the secrets to another server.
    redirect: "manual",
    signal: AbortSignal.any([signal, AbortSignal.timeout(REQUEST_TIMEOUT_MS)]),
  }).catch((error: Error) => {
    throw failure((error.cause instanceof Error && error.cause.message) || error.message);
  });
  const body: unknown = await response.json().catch(() => undefined);
  const grant = grantSchema.safeParse(body).data;
  if (grant) return grant;
  const refusal = refusalSchema.safeParse(body).data;
  if (!refusal) throw failure(`HTTP ${response.status}`);
  throw failure([refusal.error, refusal.error_description].filter(Boolean).join(": "));
}

export function createAccessTokenCache(oauth: SmtpOAuth, clock: Clock): AccessTokenCache {
  let { refreshToken } = oauth;
  let cached: { token: string; renewAtMs: number } | undefined;
  let renewal: Promise<string> | undefined;

  async function renew(signal: AbortSignal): Promise<string> {
    const grant = await requestToken({ ...oauth, refreshToken }, signal);
    if (refreshToken && grant.refresh_token) refreshToken = grant.refresh_token;
    const renewAtMs = clock.now().getTime() + grant.expires_in * SECOND_MS - EXPIRY_MARGIN_MS;
    cached = { token: grant.access_token, renewAtMs };
    return cached.token;
  }

  return {
    async get(signal) {
      if (cached && clock.now().getTime() < cached.renewAtMs) return cached.token;
      renewal ??= renew(signal).finally(() => {
        renewal = undefined;
      });
      return renewal;
    },
    clear() {
      cached = undefined;
    },
  };
}
