import { eq } from "drizzle-orm";
import { z } from "zod";
import { checkBrowserSessionById } from "@/core/browser-sessions/check";
import { signOut } from "@/core/sign-in/by-password";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import { readPublicKeySet, SIGNING_ALGORITHM } from "./signing-keys";

const idTokenSchema = z.object({
  iss: z.string(),
  aud: z.string(),
  sub: z.string(),
  sid: z.string(),
  // Only a logout token has this.
  events: z.never().optional(),
});
export type IdTokenHint = z.infer<typeof idTokenSchema>;

/** The claims of an ID token that Portero signed, expired or not. Undefined for any other text. */
export async function readIdTokenHint(core: Core, jwt: string): Promise<IdTokenHint | undefined> {
  const { compactVerify, createLocalJWKSet, decodeJwt } = await import("jose");
  const keys = createLocalJWKSet(await readPublicKeySet(core));
  const claims = await compactVerify(jwt, keys, { algorithms: [SIGNING_ALGORITHM] }).then(
    () => idTokenSchema.safeParse(decodeJwt(jwt)).data,
    () => undefined,
  );
  return claims?.iss === core.config.appUrl ? claims : undefined;
}

/** Ends the browser session that the ID token was issued to, if it is still live. */
export async function signOutByHint(core: Core, hint: IdTokenHint, client: Client): Promise<void> {
  const [session] = await core.db
    .select({ id: oidcAuthorizations.sessionId })
    .from(oidcAuthorizations)
    .where(eq(oidcAuthorizations.sid, hint.sid));
  const live = session && (await checkBrowserSessionById(core, session, "background")).live;
  if (live?.user.id === hint.sub) await signOut(core, { client }, live);
}
