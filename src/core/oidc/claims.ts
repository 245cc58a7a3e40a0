import { groupNamesOf } from "@/contract/groups";
import type { SignInMethod } from "@/contract/sign-in";
import { signInNameOf } from "@/contract/sign-in-names";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { findUser } from "@/core/users/records";
import { SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";

/** The `amr` value of each first proof. */
const AMR_BY_METHOD: Record<SignInMethod, string> = {
  password: "pwd",
  setup: "pwd",
  passkey: "pop",
  oidc: "fed",
  reset_link: "link",
  invitation: "link",
};

export function amrOf({ method, secondFactorPassed }: LiveBrowserSession): string[] {
  return [AMR_BY_METHOD[method], ...(secondFactorPassed ? ["mfa"] : [])];
}

/** The last full proof. There is none after a sign-in that an identity provider alone vouched for. */
export function authTimeOf({ provedAt }: LiveBrowserSession): number | undefined {
  return Math.floor(provedAt.getTime() / SECOND_MS) || undefined;
}

/** What apps may learn of the session's user, as it is now. What the user lacks is left out. */
export async function readUserClaims(
  core: Core,
  { user, groups, locale }: LiveBrowserSession,
): Promise<{ sub: string; [claim: string]: unknown }> {
  const row = await findUser(forChecks(core), { id: user.id });
  return {
    sub: user.id,
    ...(user.email && { email: user.email, email_verified: row?.verifiedEmail === user.email }),
    name: user.name,
    given_name: row?.givenName ?? undefined,
    family_name: row?.familyName ?? undefined,
    preferred_username: user.username ?? signInNameOf(user),
    locale: locale ?? undefined,
    groups: groupNamesOf(groups),
  };
}
