import { z } from "zod";
import { MAX_NAME_LENGTH } from "./limits";
import { RULES } from "./problems";
import { lineSchema } from "./users";

/** WebAuthn allows ids of 1,023 bytes. */
const MAX_CREDENTIAL_ID_LENGTH = 1364;
const MAX_FIELD_LENGTH = 16_000;

const base64Url = (maxLength: number): z.ZodString =>
  z
    .string()
    .max(maxLength)
    .regex(/^[\w-]*$/, RULES.invalid_base64url);

const credential = {
  id: base64Url(MAX_CREDENTIAL_ID_LENGTH),
  rawId: base64Url(MAX_CREDENTIAL_ID_LENGTH),
  type: z.literal("public-key"),
};

/** A browser's answer to `navigator.credentials.create`. */
export const attestationSchema = z.object({
  ...credential,
  response: z.object({
    clientDataJSON: base64Url(MAX_FIELD_LENGTH),
    attestationObject: base64Url(MAX_FIELD_LENGTH),
    transports: z.array(z.string().max(32)).max(16).optional(),
  }),
});
export type Attestation = z.infer<typeof attestationSchema>;

/** A browser's answer to `navigator.credentials.get`. */
export const assertionSchema = z.object({
  ...credential,
  response: z.object({
    clientDataJSON: base64Url(MAX_FIELD_LENGTH),
    authenticatorData: base64Url(MAX_FIELD_LENGTH),
    signature: base64Url(MAX_FIELD_LENGTH),
    userHandle: base64Url(MAX_FIELD_LENGTH).nullish(),
  }),
});
export type Assertion = z.infer<typeof assertionSchema>;

export const passkeyNameSchema = lineSchema(MAX_NAME_LENGTH);
