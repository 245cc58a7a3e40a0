import * as openid from "openid-client";
import { discoverPortero, toOwnUrl } from "../../lib/portero";
import { readSession } from "../../lib/session";

export async function GET(): Promise<Response> {
  const session = await readSession();
  const pkceCodeVerifier = openid.randomPKCECodeVerifier();
  const expectedState = openid.randomState();
  session.checks = { pkceCodeVerifier, expectedState };
  await session.save();

  const url = openid.buildAuthorizationUrl(await discoverPortero(), {
    redirect_uri: toOwnUrl("/callback").href,
    scope: "openid profile",
    state: expectedState,
    code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: "S256",
  });
  return Response.redirect(url);
}
