import { getIronSession, type IronSession } from "iron-session";
import { cookies } from "next/headers";
import { redirect } from "next/navigation";
import * as openid from "openid-client";
import { discoverPortero, readSetting, toOwnUrl } from "./portero";

type User = { id: string; name: string };

type Session = {
  /** The secrets of a sign-in that is under way. */
  checks?: { pkceCodeVerifier: string; expectedState: string };
  signIn?: { user: User; idToken: string; refreshToken: string };
};

/** This app's session, which is an encrypted cookie. */
export async function readSession(): Promise<IronSession<Session>> {
  return getIronSession<Session>(await cookies(), {
    cookieName: "example_session",
    password: readSetting("COOKIE_SECRET"),
    cookieOptions: { secure: toOwnUrl("/").protocol === "https:" },
  });
}

/**
 * Call this in every page, action and route that needs a user. The refresh token is active for as
 * long as Portero's session, so it is only looked up and never used. If Portero cannot answer, this
 * throws: nobody gets in, and nobody is signed out.
 */
export async function requireUser(): Promise<User> {
  const { signIn } = await readSession();
  if (!signIn) redirect("/login");
  const { active } = await openid.tokenIntrospection(await discoverPortero(), signIn.refreshToken);
  if (!active) redirect("/login");
  return signIn.user;
}
