import { z } from "zod";
import {
  MAX_EMAIL_LENGTH,
  MAX_NAME_LENGTH,
  MAX_PASSWORD_LENGTH,
  MAX_TYPED_CODE_LENGTH,
} from "./limits";
import { RULES } from "./problems";
import { normaliseText, trimBlankCharacters } from "./text";

export const ROLES = ["user", "admin"] as const;
export type Role = (typeof ROLES)[number];
export type User = { id: string; email: string; name: string; role: Role; active: boolean };

/**
 * Normalises an email address, which the database then compares in binary. It keeps the domain's
 * spelling: see `platform/email-spellings.ts`.
 */
export function normaliseEmail(text: string): string {
  return normaliseText(trimBlankCharacters(text).toLowerCase());
}

// The pattern matches `ana.ruiz@example.org` or `josé@correo.es`, in any script. It refuses
// characters that would split or quote an email address in a mail header.
const LOCAL_ATOM = /[^\s\p{C}@<>()[\]\\,;:".]+/u.source;
const DOMAIN_LABEL = /[\p{L}\p{M}\p{N}-]+/u.source;
const EMAIL_PATTERN = new RegExp(
  `^${LOCAL_ATOM}(\\.${LOCAL_ATOM})*@${DOMAIN_LABEL}(\\.${DOMAIN_LABEL})+$`,
  "u",
);

/** An email address as typed at sign-in: a malformed one is simply unknown. */
export const typedEmailSchema = z.string().overwrite(normaliseEmail).min(1).max(MAX_EMAIL_LENGTH);
export const emailSchema = typedEmailSchema.regex(EMAIL_PATTERN, RULES.invalid_email);

/**
 * One line of typed text, such as a name, without controls such as `\n` or a right-to-left
 * override.
 */
export function lineSchema(maxLength: number): z.ZodString {
  return z
    .string()
    .trim()
    .overwrite((text) => normaliseText(text))
    .min(1, "must not be empty")
    .max(maxLength)
    .regex(/^[^\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e]*$/u, RULES.control_characters);
}

export const nameSchema = lineSchema(MAX_NAME_LENGTH);
export const roleSchema = z.enum(ROLES);
export const localeSchema = z.enum(["en", "es"]);
export const idSchema = z.string().min(1).max(36);

/**
 * A password as typed. The bound is loose, because the password rules count characters and this
 * counts UTF-16 units.
 */
export const passwordSchema = z
  .string()
  .min(1)
  .max(MAX_PASSWORD_LENGTH * 4);
export const codeSchema = z.string().min(1).max(MAX_TYPED_CODE_LENGTH);
export const secretSchema = z.string().min(1).max(200);

export const newUserSchema = z.object({
  email: emailSchema,
  name: nameSchema,
  role: roleSchema.default("user"),
  locale: localeSchema.optional(),
});
export type NewUser = z.infer<typeof newUserSchema>;
