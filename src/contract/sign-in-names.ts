// Apart from `users.ts`, so that the sign-in page can use these without loading Zod.

/** What a user signs in with. Every user has at least one of the two. */
export type SignInNames = { email: string | null; username: string | null };

/** The one name that identifies a user to people: the email address, or else the user name. */
export function signInNameOf({ email, username }: SignInNames): string {
  return email ?? username ?? "";
}

/** Says which of the two a sign-in name is. Only an email address has an `@`. */
export function toSignInNames(name: string | null): SignInNames {
  return name?.includes("@") ? { email: name, username: null } : { email: null, username: name };
}
