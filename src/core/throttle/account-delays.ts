import { and, desc, eq, gt, inArray, type SQL } from "drizzle-orm";
import { type SignInNames, signInNameOf } from "@/contract/users";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { throttles } from "@/platform/db/schema/system";
import type { Tx } from "@/platform/db/transaction";
import { canonicalEmail } from "@/platform/email-spellings";
import { type Counter, storedSubjectsOf } from "./delays";

export type Delay = "password" | "second_factor";
type Account = SignInNames & { id: string };

/** An account, or what was typed if it names none, so that both are throttled alike. */
export type NamedAccount = SignInNames | { typed: string };

/** What an account's password guesses and reset requests are counted under. Decided only here. */
export function throttleSubjectOf(account: NamedAccount): string {
  const name = "typed" in account ? account.typed : signInNameOf(account);
  return name.includes("@") ? canonicalEmail(name) : name;
}

/** The counters of a password guess. At a `usual` network, only the account's own one delays it. */
export function passwordCountersOf(
  account: NamedAccount,
  network: string,
  usual: boolean,
): { own: Counter; wider: Counter[] } {
  const subject = throttleSubjectOf(account);
  return {
    own: { scope: "password_from_network", subject, network },
    wider: [
      { scope: "password", subject, exempt: usual },
      { scope: "network", network, exempt: usual },
    ],
  };
}

function isDelayOf(core: Core, account: Account, delay: Delay): SQL {
  if (delay === "second_factor") {
    return allOf(eq(throttles.subject, account.id), eq(throttles.scope, delay));
  }
  const subjects = storedSubjectsOf(core, { scope: delay, subject: throttleSubjectOf(account) });
  return allOf(
    inArray(throttles.subject, subjects),
    inArray(throttles.scope, ["password", "password_from_network"]),
  );
}

export async function clearDelay(tx: Tx, account: Account, delay: Delay): Promise<void> {
  await tx.db.delete(throttles).where(isDelayOf(tx, account, delay));
}

/** When the account's longest running delay ends, or null if there is none. */
export async function findDelayEnd(
  core: Core,
  account: Account,
  delay: Delay,
): Promise<Date | null> {
  const [row] = await core.db
    .select({ until: throttles.blockedUntil })
    .from(throttles)
    .where(and(isDelayOf(core, account, delay), gt(throttles.blockedUntil, core.clock.now())))
    .orderBy(desc(throttles.blockedUntil))
    .limit(1);
  return row?.until ?? null;
}
