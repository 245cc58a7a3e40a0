import * as openid from "openid-client";
import { discoverPortero, readSetting, toOwnUrl } from "../../lib/portero";
import { readSession } from "../../lib/session";

/** Ends Portero's session too. The cookie is SameSite, so another site's form ends nothing. */
export async function POST(): Promise<Response> {
  const session = await readSession();
  const idToken = session.signIn?.idToken;
  if (!idToken) return Response.redirect(toOwnUrl("/"), 303);
  session.destroy();
  const url = openid.buildEndSessionUrl(await discoverPortero(), {
    id_token_hint: idToken,
    post_logout_redirect_uri: readSetting("BASE_URL"),
  });
  return Response.redirect(url, 303);
}
