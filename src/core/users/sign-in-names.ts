import { and, eq, inArray, ne } from "drizzle-orm";
import { invalidField, Refusal } from "@/contract/reasons";
import type { SignInNames } from "@/contract/sign-in-names";
import { isDuplicate } from "@/platform/db/errors";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { canonicalEmail, emailSpellings } from "@/platform/email-spellings";

type NamedUser = SignInNames & { id: string };

export function assertHasSignInName({ email, username }: Partial<SignInNames>): void {
  if (!email && !username) throw invalidField("email", "email_or_username");
}

/** Rethrows a failed write. A duplicate becomes the refusal for the name that someone else has. */
export async function refuseTakenName(tx: Tx, user: NamedUser, error: unknown): Promise<never> {
  if (!isDuplicate(error)) throw error;
  const { id, email, username } = user;
  const isEmailTaken =
    email &&
    (!username || (await tx.db.$count(users, and(eq(users.email, email), ne(users.id, id)))));
  throw new Refusal(isEmailTaken ? "email_taken" : "username_taken");
}

/** The unique index sees only the canonical spelling. This finds an older row in another one. */
export async function assertNoOtherSpelling(tx: Tx, email: string, userId: string): Promise<void> {
  const others = emailSpellings(email).filter((spelling) => spelling !== canonicalEmail(email));
  if (others.length === 0) return;
  const taken = and(inArray(users.email, others), ne(users.id, userId));
  if ((await tx.db.$count(users, taken)) > 0) throw new Refusal("email_taken");
}
