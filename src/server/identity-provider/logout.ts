import { REASON_STATUS } from "@/contract/reasons";
import { acceptProviderLogout } from "@/core/identity-provider/logout";
import { invalidLogoutToken } from "@/core/identity-provider/logout-token";
import { readBody } from "@/server/body";
import { messageOf, recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { sendJson } from "@/server/respond";

const MAX_FORM_BYTES = 32 * 1024;

async function readLogoutToken(http: HttpContext): Promise<string> {
  const form = new URLSearchParams(String(await readBody(http, { maxBytes: MAX_FORM_BYTES })));
  const [token, ...others] = form.getAll("logout_token");
  if (!token || others.length > 0) throw invalidLogoutToken("the form must have one logout_token");
  return token;
}

/** The token's signature authenticates the caller. A failure is worded as OAuth does. */
export async function receiveProviderLogout(http: HttpContext): Promise<void> {
  try {
    await acceptProviderLogout(http.core, await readLogoutToken(http), http.client);
    http.response.writeHead(200, { "content-length": 0 }).end();
  } catch (error) {
    const refusal = toRefusal(error);
    recordRefusal(http, refusal, error);
    const status = REASON_STATUS[refusal.reason];
    sendJson(http, status, {
      error: status < 500 ? "invalid_request" : "temporarily_unavailable",
      // OAuth allows no double quote here.
      error_description: messageOf(refusal).replaceAll('"', "'"),
    });
  }
}
