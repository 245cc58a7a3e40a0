import { eq } from "drizzle-orm";
import type { Policy } from "@/contract/policy";
import { Refusal } from "@/contract/reasons";
import { endSessions, startSession } from "@/core/browser-sessions/lifecycle";
import { findLink } from "@/core/links/links";
import { readPolicy } from "@/core/policy/policy";
import { findUser, tryLockUser, writeUser } from "@/core/users/users";
import { browserFamily, describeBrowser } from "@/platform/client";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/sessions";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { assertWritable } from "@/platform/db/writability";
import { recordArrival } from "./arrival";
import { createPending, deletePending, findPending, type Pending, updatePending } from "./pending";
import { makeRoom } from "./session-limit";
import { findBar, findOpenStep, type OpenStep, type Progress, refuse } from "./steps";
import type { SignInResult, Visitor } from "./visitor";

export type Turn = OpenStep["status"] | "session_conflict";
export type Resumed = { user: UserRow; pending: Pending };

/** Every way into a browser session calls this with a locked user whose first proof was right. */
export async function enter(
  tx: Tx,
  user: UserRow,
  progress: Progress,
  visitor: Visitor,
): Promise<SignInResult | Refusal> {
  const { method } = progress;
  const bar = findBar(user, method, tx.clock.now());
  if (bar) return refuse(tx, user, { client: visitor.client, method }, bar);
  await deletePending(tx, visitor.pendingHash);

  const result = await advance(tx, user, progress, visitor, false);
  if (result instanceof Refusal || result.ticket) return result;
  return { ...result, pendingSecret: await createPending(tx, user, progress) };
}

/** Carries a pending sign-in on after one of its steps. */
export async function proceed(
  tx: Tx,
  { user, pending }: Resumed,
  visitor: Visitor,
  { forced } = { forced: false },
): Promise<SignInResult | Refusal> {
  const result = await advance(tx, user, pending, visitor, forced);
  if (result instanceof Refusal || result.ticket) await deletePending(tx, pending.secretHash);
  else await updatePending(tx, pending);
  return result;
}

/** The visitor's pending sign-in and whose turn it is, or nothing if it is over. It takes no lock. */
export async function peek(
  core: Core,
  visitor: Visitor,
): Promise<(Resumed & { step?: OpenStep }) | undefined> {
  const pending = await findPending(core, visitor.pendingHash);
  const user = pending && (await findUser(core, { id: pending.userId }));
  if (!pending || user?.credentialVersion !== pending.credentialVersion) return undefined;
  if (findBar(user, pending.method, core.clock.now())) return undefined;
  if (pending.linkHash && !(await findLink(core, pending.linkHash))) return undefined;
  return { user, pending, step: await findOpenStep(core, user, pending, await readPolicy(core)) };
}

export async function expectTurn(core: Core, visitor: Visitor, turn: Turn): Promise<Resumed> {
  const resumed = await peek(core, visitor);
  if (!resumed) throw new Refusal("pending_sign_in_expired");
  const status = resumed.step?.status ?? "session_conflict";
  if (status !== turn) throw new Refusal("step_out_of_order", { status });
  return resumed;
}

/** Locks the pending sign-in's user, and refuses unless `turn` is the step that is due. */
export async function resume(tx: Tx, visitor: Visitor, turn: Turn): Promise<Resumed> {
  const pending = await findPending(tx, visitor.pendingHash);
  if (pending) await tryLockUser(tx, { id: pending.userId });
  return expectTurn(tx, visitor, turn);
}

async function advance(
  tx: Tx,
  user: UserRow,
  progress: Progress,
  visitor: Visitor,
  forced: boolean,
): Promise<SignInResult | Refusal> {
  const policy = await readPolicy(tx);
  const step = await findOpenStep(tx, user, progress, policy);
  return step ? { step } : admit(tx, user, progress, visitor, policy, forced);
}

async function admit(
  tx: Tx,
  user: UserRow,
  { method, secondFactorPassed }: Progress,
  visitor: Visitor,
  policy: Policy,
  forced: boolean,
): Promise<SignInResult | Refusal> {
  assertWritable(tx);
  const room = await makeRoom(tx, user, visitor, policy, forced);
  if (room instanceof Refusal) return room;
  if ("conflict" in room) return { step: { status: "session_conflict", sessions: room.conflict } };

  const { client, sessionHash } = visitor;
  // The cookie is about to be overwritten, so its session ends, whoever it belongs to.
  if (sessionHash)
    await endSessions(tx, eq(browserSessions.secretHash, sessionHash), "signed_in_again");
  const changes = {
    sessionVersion: user.sessionVersion + (room.raiseVersion ? 1 : 0),
    lastSignInAt: tx.clock.now(),
  };
  await writeUser(tx, user.id, changes);
  // A provider may answer from its own session, with nobody asked for anything.
  const proved = method !== "oidc" || secondFactorPassed;
  const ticket = await startSession(tx, { ...user, ...changes }, { method, proved }, client);

  const label = Object.values(describeBrowser(client.userAgent)).filter(Boolean).join(" / ");
  const device = {
    key: `browser ${label || browserFamily(client.userAgent)}`,
    label: label || "?",
  };
  await recordArrival(tx, user, client, device, { kind: "sign_in.succeeded", details: { method } });
  return { step: { status: "signed_in" }, ticket };
}
