import { z } from "zod";
import { attestationSchema, passkeyNameSchema } from "@/contract/passkeys";
import { codeSchema, idSchema } from "@/contract/users";
import { describePasskeys, renamePasskey } from "@/core/factors/passkeys";
import { listIdentities } from "@/core/identity-provider/identities";
import {
  beginPasskeyEnrolment,
  beginTotpEnrolment,
  confirmPasskeyEnrolment,
  confirmTotpEnrolment,
} from "@/core/sign-in/enrolment";
import { removeOwnMethod, renewRecoveryCodes } from "@/core/sign-in/own-methods";
import { startFlow } from "@/server/identity-provider/routes";
import { browserProcedure, provedProcedure } from "@/server/trpc/procedures";
import { deliverAfterEnrolment, enrolmentProcedure } from "./enrolment";

/** The user's own factors and identities. */
export const ownMethodProcedures = {
  totp: {
    begin: enrolmentProcedure.mutation(({ ctx }) => beginTotpEnrolment(ctx.core, ctx.enroller)),
    confirm: enrolmentProcedure
      .input(z.object({ code: codeSchema }))
      .mutation(async ({ ctx: { core, enroller, http }, input }) => {
        const { next, ...added } = await confirmTotpEnrolment(core, enroller, input.code);
        return { ...added, ...(await deliverAfterEnrolment(http, next)) };
      }),
    remove: provedProcedure.mutation(({ ctx: { core, session, http } }) =>
      removeOwnMethod(core, session, http.client, { factor: "totp" }),
    ),
  },

  recoveryCodes: {
    renew: provedProcedure.mutation(async ({ ctx: { core, session, http } }) => ({
      recoveryCodes: await renewRecoveryCodes(core, session, http.client),
    })),
  },

  passkeys: {
    list: browserProcedure.query(async ({ ctx }) => ({
      items: await describePasskeys(ctx.core, ctx.user.id),
      nextCursor: null,
    })),
    begin: enrolmentProcedure.mutation(({ ctx }) => beginPasskeyEnrolment(ctx.core, ctx.enroller)),
    confirm: enrolmentProcedure
      .input(z.object({ credential: attestationSchema, name: passkeyNameSchema.optional() }))
      .mutation(async ({ ctx: { core, enroller, http }, input }) => {
        const { next, ...added } = await confirmPasskeyEnrolment(core, enroller, input);
        return { ...added, ...(await deliverAfterEnrolment(http, next)) };
      }),
    rename: browserProcedure
      .input(z.object({ passkeyId: idSchema, name: passkeyNameSchema }))
      .mutation(({ ctx, input }) =>
        renamePasskey(ctx.core, ctx.user.id, input.passkeyId, input.name),
      ),
    remove: provedProcedure
      .input(z.object({ passkeyId: idSchema }))
      .mutation(({ ctx: { core, session, http }, input }) =>
        removeOwnMethod(core, session, http.client, { factor: "passkey", id: input.passkeyId }),
      ),
  },

  identities: {
    list: browserProcedure.query(async ({ ctx }) => ({
      items: await listIdentities(ctx.core, ctx.user.id),
      nextCursor: null,
    })),
    /** A call and not a link, so that no other site can start it. The browser goes to `url`. */
    link: provedProcedure.mutation(async ({ ctx }) => ({
      url: await startFlow(ctx.http, { intent: "link", sessionId: ctx.session.id }),
    })),
    unlink: provedProcedure
      .input(z.object({ identityId: z.string().min(1).max(64) }))
      .mutation(({ ctx: { core, session, http }, input }) =>
        removeOwnMethod(core, session, http.client, { factor: "identity", id: input.identityId }),
      ),
  },
};
