import { Refusal } from "@/contract/reasons";
import { endChosenBrowserSessions } from "@/core/browser-sessions/manage";
import type { Mail } from "@/core/mail/render";
import { clearUserDelay } from "@/core/users/access";
import { applyResets, makeTemporaryPassword } from "@/core/users/passwords";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import { getMemberToActOn, type Manager, manageTransaction } from "./authority";

/** The mail that tells a member of the reset. It names a manager, whom the member knows. */
export function resetNoticeFrom({ user }: Manager): Omit<Mail, "to"> {
  const path = "/change-password";
  if (user.role === "admin") return { template: "passwordWasReset", path };
  return { template: "passwordResetByManager", path, values: { manager: user.name } };
}

async function getUserToReset(core: Core, manager: Manager, userId: string): Promise<UserRow> {
  const { user, isProviderOnly } = await getMemberToActOn(core, manager, userId);
  // A password would be a way round whatever second factor the provider asks for.
  if (isProviderOnly && manager.user.role !== "admin") throw new Refusal("provider_only");
  return user;
}

/** Sets a temporary password and signs the member out. Their second factors stay. */
export async function resetMemberPassword(
  core: Core,
  manager: Manager,
  userId: string,
): Promise<{ temporaryPassword: string }> {
  // This first check only spares the hashing.
  await getUserToReset(core, manager, userId);
  const { password, columns } = await makeTemporaryPassword(core);
  await manageTransaction(core, manager, [userId], async (tx, current) => {
    const user = await getUserToReset(tx, current, userId);
    await applyResets(tx, current, [{ user, columns }], resetNoticeFrom(current), {
      mailed: false,
    });
  });
  return { temporaryPassword: password };
}

/**
 * Clears the delay after wrong passwords. Never the one after wrong codes: a manager can get the
 * password by a reset, and could then guess codes without limit.
 */
export function clearMemberDelay(core: Core, manager: Manager, userId: string): Promise<void> {
  return manageTransaction(core, manager, [userId], async (tx, current) => {
    await getMemberToActOn(tx, current, userId);
    await clearUserDelay(tx, current, userId, "password");
  });
}

/** Returns how many sessions ended. */
export function endMemberSession(
  core: Core,
  manager: Manager,
  { userId, sessionId }: { userId: string; sessionId: number },
): Promise<number> {
  return manageTransaction(core, manager, [userId], async (tx, current) => {
    await getMemberToActOn(tx, current, userId);
    const reason = current.user.role === "admin" ? "ended_by_admin" : "ended_by_manager";
    return endChosenBrowserSessions(tx, current, userId, { only: sessionId }, reason);
  });
}
