import { and, gt, inArray, type SQL } from "drizzle-orm";
import { type SignInNames, signInNameOf } from "@/contract/sign-in-names";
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

const SCOPES_OF_DELAY = {
  password: ["password", "password_from_network"],
  second_factor: ["second_factor"],
};

function listStoredSubjects(core: Core, account: Account, delay: Delay): string[] {
  if (delay === "second_factor") return [account.id];
  return storedSubjectsOf(core, { scope: delay, subject: throttleSubjectOf(account) });
}

function isDelayOf(subjects: string[], delay: Delay): SQL {
  return allOf(
    inArray(throttles.subject, subjects),
    inArray(throttles.scope, SCOPES_OF_DELAY[delay]),
  );
}

export async function clearDelay(tx: Tx, account: Account, delay: Delay): Promise<void> {
  await tx.db.delete(throttles).where(isDelayOf(listStoredSubjects(tx, account, delay), delay));
}

/** When each account's longest running delay ends, by id. Accounts without one are absent. */
export async function findDelayEnds(
  core: Core,
  accounts: Account[],
  delay: Delay,
): Promise<Map<string, Date>> {
  const idBySubject = new Map(
    accounts.flatMap((account) =>
      listStoredSubjects(core, account, delay).map((subject) => [subject, account.id] as const),
    ),
  );
  const isRunning = gt(throttles.blockedUntil, core.clock.now());
  const rows = await core.db
    .select({ subject: throttles.subject, until: throttles.blockedUntil })
    .from(throttles)
    .where(and(isDelayOf([...idBySubject.keys()], delay), isRunning))
    .orderBy(throttles.blockedUntil);
  const ends = new Map<string, Date>();
  for (const { subject, until } of rows) {
    const id = idBySubject.get(subject);
    if (id && until) ends.set(id, until);
  }
  return ends;
}

export async function findDelayEnd(
  core: Core,
  account: Account,
  delay: Delay,
): Promise<Date | null> {
  return (await findDelayEnds(core, [account], delay)).get(account.id) ?? null;
}
