import { Refusal } from "@/contract/reasons";
import { hashNewPassword, setOwnPassword } from "@/core/accounts/passwords";
import { recordEvent } from "@/core/audit/record";
import type { LiveSession } from "@/core/browser-sessions/check";
import { renewSession, type SessionTicket } from "@/core/browser-sessions/lifecycle";
import { listSecondFactors } from "@/core/second-factor/factors";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { attemptCode, attemptPassword } from "./attempts";

/** The first proof of a re-authentication, as the audit trail names it. */
type ProofMethod = "password" | "passkey" | "oidc" | "mailed_code";

/** For a locked user who has just given every proof again. */
export async function markProved(
  tx: Tx,
  user: UserRow,
  session: LiveSession,
  client: Client,
  method: ProofMethod,
): Promise<SessionTicket> {
  const ticket = await renewSession(tx, user, session.secretHash, { proved: true });
  await recordEvent(tx, {
    kind: "session.reauthenticated",
    actor: { user, client },
    subject: user,
    details: { method },
  });
  return ticket;
}

/** For a locked user who has given a first proof again. It asks for the second, if there is one. */
export async function finishReauthentication(
  tx: Tx,
  user: UserRow,
  session: LiveSession,
  client: Client,
  { method, code }: { method: ProofMethod; code: string | undefined },
): Promise<SessionTicket | Refusal> {
  if ((await listSecondFactors(tx, user.id)).length > 0) {
    if (!code) return new Refusal("second_factor_required");
    const wrong = await attemptCode(tx, user, { client, method: "reauthentication" }, code);
    if (wrong) return wrong;
  }
  return markProved(tx, user, session, client, method);
}

export function reauthenticate(
  core: Core,
  session: LiveSession,
  client: Client,
  { password, code }: { password: string; code?: string },
): Promise<SessionTicket> {
  const attempt = { client, method: "reauthentication" };
  const { email } = session.user;
  return attemptPassword(
    core,
    { ...attempt, email, password, wrong: "wrong_password" },
    (tx, user) => finishReauthentication(tx, user, session, client, { method: "password", code }),
  );
}

/** Everything else that the user is signed in on ends. This browser gets a new cookie. */
export async function changePassword(
  core: Core,
  session: LiveSession,
  client: Client,
  { currentPassword: password, newPassword }: { currentPassword: string; newPassword: string },
): Promise<SessionTicket> {
  const passwordHash = await hashNewPassword(core, session.user, newPassword);
  const { email } = session.user;
  const attempt = { client, method: "password_change", email, password };
  return attemptPassword(core, { ...attempt, wrong: "wrong_password" }, async (tx, user) => {
    if (newPassword === password) return new Refusal("password_reused");
    const how = { client, method: "password", keepSessionId: session.id } as const;
    const changed = await setOwnPassword(tx, user, passwordHash, how);
    return renewSession(tx, changed, session.secretHash, { proved: false });
  });
}
