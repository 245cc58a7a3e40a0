import { Refusal } from "@/contract/reasons";
import type { ReauthenticationMethod } from "@/contract/sign-in";
import { signInNameOf } from "@/contract/sign-in-names";
import { recordEvent } from "@/core/audit/record";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { renewBrowserSession, type SessionCookieValue } from "@/core/browser-sessions/lifecycle";
import { listSecondFactors } from "@/core/factors/factors";
import { hashNewPassword, setOwnPassword } from "@/core/users/passwords";
import { getUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { attemptCode, attemptPassword } from "./attempts";

/** Renews and audits the browser session of a locked user who has just given every proof again. */
export async function recordReauthentication(
  tx: Tx,
  user: UserRow,
  session: LiveBrowserSession,
  client: Client,
  method: ReauthenticationMethod,
): Promise<SessionCookieValue> {
  const sessionCookie = await renewBrowserSession(tx, user, session.secretHash, { proved: true });
  await recordEvent(tx, {
    kind: "session.reauthenticated",
    actor: { user, client },
    subject: user,
    details: { method },
  });
  return sessionCookie;
}

/**
 * Checks the second factor, if there is one, of a locked user who has given a first proof again.
 */
export async function finishReauthentication(
  tx: Tx,
  user: UserRow,
  session: LiveBrowserSession,
  client: Client,
  { method, code }: { method: ReauthenticationMethod; code: string | undefined },
): Promise<SessionCookieValue | Refusal> {
  if ((await listSecondFactors(tx, user.id)).length > 0) {
    if (!code) return new Refusal("second_factor_required");
    const wrong = await attemptCode(tx, user, { client, method: "reauthentication" }, code);
    if (wrong) return wrong;
  }
  return recordReauthentication(tx, user, session, client, method);
}

export function reauthenticate(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  { password, code }: { password: string; code?: string },
): Promise<SessionCookieValue> {
  const attempt = { client, method: "reauthentication" } as const;
  const signInName = signInNameOf(session.user);
  return attemptPassword(
    core,
    { ...attempt, signInName, password, wrong: "wrong_password" },
    (tx, user) => finishReauthentication(tx, user, session, client, { method: "password", code }),
  );
}

/** Changes the password and signs the user out everywhere else. This browser gets a new cookie. */
export async function changePassword(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  { currentPassword: password, newPassword }: { currentPassword: string; newPassword: string },
): Promise<SessionCookieValue> {
  // Without the hash: comparing with it would test a guess before the throttle.
  const { passwordHash: _, ...owner } = await getUser(core, { id: session.user.id });
  const passwordHash = await hashNewPassword(core, owner, newPassword);
  const signInName = signInNameOf(session.user);
  const attempt = { client, method: "password_change", signInName, password } as const;
  return attemptPassword(core, { ...attempt, wrong: "wrong_password" }, async (tx, user) => {
    if (newPassword === password) return new Refusal("password_reused");
    const how = { client, method: "password", keepSessionId: session.id } as const;
    const changed = await setOwnPassword(tx, user, passwordHash, how);
    return renewBrowserSession(tx, changed, session.secretHash, { proved: false });
  });
}
