import { z } from "zod";
import { codeSchema } from "@/contract/users";
import { unseal } from "@/core/identity-provider/flow";
import { listIdentities } from "@/core/identity-provider/identities";
import { reauthenticateWithProvider } from "@/core/sign-in/by-provider";
import { removeOwnMethod } from "@/core/sign-in/own-methods";
import { readCookie, writeSessionCookie } from "@/server/cookies";
import { singlePageOf } from "@/server/outputs";
import { browserProcedure, provedProcedure } from "@/server/trpc/procedures";
import { identityOutput } from "./outputs";
import { startFlow } from "./routes";

export const accountIdentityProcedures = {
  list: browserProcedure.output(singlePageOf(identityOutput)).query(async ({ ctx }) => ({
    items: await listIdentities(ctx.core, ctx.user.id),
    nextCursor: null,
  })),
  /** Returns the provider's URL. It is a mutation, so that no other site can start the linking. */
  link: provedProcedure.output(z.object({ url: z.string() })).mutation(async ({ ctx }) => ({
    url: await startFlow(ctx.http, { intent: "link", sessionId: ctx.session.id }),
  })),
  unlink: provedProcedure
    .input(z.object({ identityId: z.string().min(1).max(64) }))
    .output(z.void())
    .mutation(({ ctx: { core, session, http }, input }) =>
      removeOwnMethod(core, session, http.client, { factor: "identity", id: input.identityId }),
    ),
};

export const authProviderProcedures = {
  /** Completes a re-authentication that began at `/auth/oidc/reauthenticate`. */
  reauthenticate: browserProcedure
    .input(z.object({ code: codeSchema.optional() }).prefault({}))
    .output(z.void())
    .mutation(async ({ ctx: { core, session, http }, input: { code } }) => {
      const given = { proof: unseal(core, "proof", readCookie(http, "provider_proof")), code };
      const sessionCookie = await reauthenticateWithProvider(core, session, http.client, given);
      await writeSessionCookie(http, sessionCookie);
    }),
};
