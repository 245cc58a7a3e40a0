import * as openid from "openid-client";
import { discoverPortero, toOwnUrl } from "../../lib/portero";
import { readSession } from "../../lib/session";

export async function GET(request: Request): Promise<Response> {
  const session = await readSession();
  const { checks } = session;
  const answer = toOwnUrl(`/callback${new URL(request.url).search}`);
  // An old link, or a sign-in that another tab has overtaken.
  if (checks?.expectedState !== answer.searchParams.get("state")) {
    return Response.redirect(toOwnUrl("/"));
  }

  const tokens = await openid.authorizationCodeGrant(await discoverPortero(), answer, checks);
  const claims = tokens.claims();
  const { id_token: idToken, refresh_token: refreshToken } = tokens;
  if (!claims || !idToken || !refreshToken) throw new Error("Portero left out a token.");
  session.checks = undefined;
  session.signIn = { user: { id: claims.sub, name: String(claims.name) }, idToken, refreshToken };
  await session.save();
  return Response.redirect(toOwnUrl("/"));
}
