import type { z } from "zod";
import { groupNamesOf } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import {
  type introspectionSchema,
  introspectRequestSchema,
  type oauthErrorSchema,
} from "@/contract/rest";
import { signInNameOf } from "@/contract/sign-in-names";
import { authenticateApp } from "@/core/apps/lookup";
import type { LiveToken } from "@/core/device-tokens/check";
import { SECOND_MS } from "@/platform/clock";
import { checkBearer } from "@/server/authenticate";
import { readBody } from "@/server/body";
import { type HttpContext, readHeader } from "@/server/http-context";
import { sendJson } from "@/server/respond";

const FORM_TYPE = "application/x-www-form-urlencoded";
const MAX_FORM_BYTES = 16_384;

type OAuthError = z.infer<typeof oauthErrorSchema>;

function sendOAuthError(http: HttpContext, error: OAuthError["error"], description: string): void {
  const unknownClient = error === "invalid_client";
  if (unknownClient) http.response.setHeader("www-authenticate", 'Basic realm="portero"');
  const body: OAuthError = { error, error_description: description };
  sendJson(http, unknownClient ? 401 : 400, body);
}

/**
 * Reads the id and secret from `Basic base64(id:secret)`. RFC 6749 has both parts form-encoded, and
 * some clients then escape even `-` and `_`.
 */
function readBasicCredentials(http: HttpContext): string[] | undefined {
  const encoded = /^basic +(\S+)$/i.exec(readHeader(http, "authorization") ?? "")?.[1];
  // Splits `id:secret` at the first colon. An `&` would add a field to the form below.
  const parts = encoded && /^([^:&]*):([^&]*)$/.exec(Buffer.from(encoded, "base64").toString());
  if (!parts) return undefined;
  return [...new URLSearchParams(`id=${parts[1]}&secret=${parts[2]}`).values()];
}

function describeToken(token: LiveToken, issuer: string): z.infer<typeof introspectionSchema> {
  const { id, email, name, role } = token.user;
  const seconds = (time: Date): number => Math.floor(time.getTime() / SECOND_MS);
  const times = { iat: seconds(token.createdAt), exp: seconds(token.expiresAt) };
  const holder = {
    sub: id,
    username: signInNameOf(token.user),
    preferred_username: token.user.username ?? undefined,
    email,
    name,
    role,
  };
  const groups = groupNamesOf(token.groups);
  return { active: true, token_type: "Bearer", iss: issuer, ...times, ...holder, groups };
}

/** Token introspection (RFC 7662). It counts as a use of the token, so it is limited and logged. */
export async function introspect(http: HttpContext): Promise<void> {
  const { core, url } = http;
  if (readHeader(http, "content-type")?.split(";")[0]?.trim().toLowerCase() !== FORM_TYPE) {
    return sendOAuthError(http, "invalid_request", `The body must be ${FORM_TYPE}.`);
  }
  const form = new URLSearchParams(String(await readBody(http, { maxBytes: MAX_FORM_BYTES })));
  const [id, secret] = readBasicCredentials(http) ?? [
    form.get("client_id"),
    form.get("client_secret"),
  ];
  const app = id && secret && (await authenticateApp(core, id, secret));
  if (!app) return sendOAuthError(http, "invalid_client", "The app's id or secret is wrong.");

  const token = introspectRequestSchema.safeParse(Object.fromEntries(form)).data?.token;
  if (!token || form.getAll("token").length > 1) {
    return sendOAuthError(http, "invalid_request", "The body must hold exactly one token.");
  }
  const endpoint = `${url.pathname}?app=${app.id}`;
  const check = await checkBearer(http, { token, endpoint, permitted: app.acceptsTokens, app });
  // "Inactive" would make the device sign out, when it only has to wait.
  if (check.outcome === "rate_limited") throw new Refusal(check.outcome, check.details);
  if (check.outcome !== "allowed") return sendJson(http, 200, { active: false });
  sendJson(http, 200, describeToken(check.token, core.config.appUrl));
}
