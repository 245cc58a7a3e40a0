import { eq } from "drizzle-orm";
import type { SignInStep } from "@/contract/sign-in";
import { hashNewPassword, setOwnPassword } from "@/core/accounts/passwords";
import { recordEvent } from "@/core/audit/record";
import type { LiveSession } from "@/core/browser-sessions/check";
import { endSessions } from "@/core/browser-sessions/lifecycle";
import { readPolicy } from "@/core/policy/policy";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/sessions";
import { transaction } from "@/platform/db/transaction";
import { attemptCode, attemptPassword } from "./attempts";
import { deletePending } from "./pending";
import { enter, expectTurn, peek, proceed, resume } from "./pipeline";
import { describeRival, findRivals } from "./session-limit";
import { needsNewPassword } from "./steps";
import { type SignInResult, settle, type Visitor } from "./visitor";

export function signInWithPassword(
  core: Core,
  visitor: Visitor,
  { email, password }: { email: string; password: string },
): Promise<SignInResult> {
  const method = "password";
  return attemptPassword(core, { email, password, client: visitor.client, method }, (tx, user) =>
    enter(tx, user, { method, secondFactorPassed: false, linkHash: null }, visitor),
  );
}

export function giveSecondFactor(
  core: Core,
  visitor: Visitor,
  code: string,
): Promise<SignInResult> {
  return settle(core, async (tx) => {
    const { user, pending } = await resume(tx, visitor, "second_factor_required");
    const wrong = await attemptCode(
      tx,
      user,
      { client: visitor.client, method: "second_factor" },
      code,
    );
    return (
      wrong ?? proceed(tx, { user, pending: { ...pending, secondFactorPassed: true } }, visitor)
    );
  });
}

export async function choosePassword(
  core: Core,
  visitor: Visitor,
  password: string,
): Promise<SignInResult> {
  const early = await expectTurn(core, visitor, "password_change_required");
  // Someone who came by link has not proved the old password, and may choose it again unless it is
  // temporary or due for change.
  const { passwordHash: known, ...owner } = early.user;
  const mustDiffer =
    !early.pending.linkHash ||
    needsNewPassword(early.user, await readPolicy(core), core.clock.now());
  const passwordHash = await hashNewPassword(
    core,
    { ...owner, passwordHash: mustDiffer ? known : null },
    password,
  );

  return settle(core, async (tx) => {
    const { user, pending } = await resume(tx, visitor, "password_change_required");
    const how = { client: visitor.client, method: pending.method };
    const changed = await setOwnPassword(tx, user, passwordHash, how);
    return proceed(tx, { user: changed, pending: { ...pending, linkHash: null } }, visitor);
  });
}

export function forceSignIn(core: Core, visitor: Visitor): Promise<SignInResult> {
  return settle(core, async (tx) =>
    proceed(tx, await resume(tx, visitor, "session_conflict"), visitor, { forced: true }),
  );
}

export async function describePending(
  core: Core,
  visitor: Visitor,
): Promise<(SignInStep & { email: string }) | null> {
  const found = await peek(core, visitor);
  if (!found) return null;
  const { user, step } = found;
  if (step) return { ...step, email: user.email };
  const { displaced } = await findRivals(core, user, visitor, await readPolicy(core));
  return { status: "session_conflict", sessions: displaced.map(describeRival), email: user.email };
}

/** Ends the browser's session, if it has one, and gives up its pending sign-in. */
export function signOut(core: Core, visitor: Visitor, session?: LiveSession): Promise<void> {
  return transaction(core, async (tx) => {
    await deletePending(tx, visitor.pendingHash);
    if (!session || (await endSessions(tx, eq(browserSessions.id, session.id), "logout")) === 0)
      return;
    const { user } = session;
    await recordEvent(tx, {
      kind: "session.logout",
      actor: { user, client: visitor.client },
      subject: user,
    });
  });
}
