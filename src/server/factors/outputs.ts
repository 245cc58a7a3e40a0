import type {
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
} from "@simplewebauthn/server";
import { z } from "zod";
import type { Reason, RefusalDetails } from "@/contract/reasons";
import { textOf, wholeValue } from "@/server/outputs";
import { signInStepOutput } from "@/server/sign-in/outputs";

export const passkeyOutput = z.object({
  id: z.string(),
  name: z.string(),
  createdAt: z.date(),
  lastUsedAt: z.date().nullable(),
});

// WebAuthn options go to the browser's API as the library made them.
export const creationOptionsOutput = wholeValue<PublicKeyCredentialCreationOptionsJSON>();
export const requestOptionsOutput = wholeValue<PublicKeyCredentialRequestOptionsJSON>();

export const totpSecretOutput = z.object({ secret: z.string(), uri: z.string() });

export const recoveryCodesOutput = z.object({ recoveryCodes: z.array(z.string()) });

export const mailedCodeOutput = z.object({
  email: z.string(),
  expiresAt: z.date(),
  mailPaused: z.boolean(),
});

const refusalOutput = z.object({ reason: textOf<Reason>(), details: wholeValue<RefusalDetails>() });

const afterEnrolmentOutput = z.union([
  signInStepOutput,
  z.object({ status: z.undefined().optional(), refused: refusalOutput.optional() }),
]);
export type AfterEnrolment = z.infer<typeof afterEnrolmentOutput>;

export const addedTotpOutput = recoveryCodesOutput.and(afterEnrolmentOutput);

export const addedPasskeyOutput = recoveryCodesOutput
  .partial()
  .extend({ id: z.string() })
  .and(afterEnrolmentOutput);
