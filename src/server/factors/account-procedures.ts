import { z } from "zod";
import { attestationSchema, passkeyNameSchema } from "@/contract/passkeys";
import { codeSchema, idSchema } from "@/contract/users";
import { describePasskeys, renamePasskey } from "@/core/factors/passkeys";
import {
  beginPasskeyEnrolment,
  beginTotpEnrolment,
  confirmPasskeyEnrolment,
  confirmTotpEnrolment,
} from "@/core/sign-in/enrolment";
import { removeOwnMethod, renewRecoveryCodes } from "@/core/sign-in/own-methods";
import { singlePageOf } from "@/server/outputs";
import { browserProcedure, provedProcedure } from "@/server/trpc/procedures";
import { continueAfterEnrolment, enrolmentProcedure } from "./enrolment";
import {
  addedPasskeyOutput,
  addedTotpOutput,
  creationOptionsOutput,
  passkeyOutput,
  recoveryCodesOutput,
  totpSecretOutput,
} from "./outputs";

/** The user's own authenticator app, recovery codes and passkeys. */
export const accountFactorProcedures = {
  totp: {
    begin: enrolmentProcedure
      .output(totpSecretOutput)
      .mutation(({ ctx }) => beginTotpEnrolment(ctx.core, ctx.enroller)),
    confirm: enrolmentProcedure
      .input(z.object({ code: codeSchema }))
      .output(addedTotpOutput)
      .mutation(async ({ ctx: { core, enroller, http }, input }) => {
        const { next, ...added } = await confirmTotpEnrolment(core, enroller, input.code);
        return { ...added, ...(await continueAfterEnrolment(http, next)) };
      }),
    remove: provedProcedure
      .output(z.void())
      .mutation(({ ctx: { core, session, http } }) =>
        removeOwnMethod(core, session, http.client, { factor: "totp" }),
      ),
  },

  recoveryCodes: {
    renew: provedProcedure
      .output(recoveryCodesOutput)
      .mutation(async ({ ctx: { core, session, http } }) => ({
        recoveryCodes: await renewRecoveryCodes(core, session, http.client),
      })),
  },

  passkeys: {
    list: browserProcedure.output(singlePageOf(passkeyOutput)).query(async ({ ctx }) => ({
      items: await describePasskeys(ctx.core, ctx.user.id),
      nextCursor: null,
    })),
    begin: enrolmentProcedure
      .output(creationOptionsOutput)
      .mutation(({ ctx }) => beginPasskeyEnrolment(ctx.core, ctx.enroller)),
    confirm: enrolmentProcedure
      .input(z.object({ credential: attestationSchema, name: passkeyNameSchema.optional() }))
      .output(addedPasskeyOutput)
      .mutation(async ({ ctx: { core, enroller, http }, input }) => {
        const { next, ...added } = await confirmPasskeyEnrolment(core, enroller, input);
        return { ...added, ...(await continueAfterEnrolment(http, next)) };
      }),
    rename: browserProcedure
      .input(z.object({ passkeyId: idSchema, name: passkeyNameSchema }))
      .output(z.void())
      .mutation(({ ctx, input }) =>
        renamePasskey(ctx.core, ctx.user.id, input.passkeyId, input.name),
      ),
    remove: provedProcedure
      .input(z.object({ passkeyId: idSchema }))
      .output(z.void())
      .mutation(({ ctx: { core, session, http }, input }) =>
        removeOwnMethod(core, session, http.client, { factor: "passkey", id: input.passkeyId }),
      ),
  },
};
