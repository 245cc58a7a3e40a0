import { z } from "zod";
import {
  MAX_EMAIL_LENGTH,
  MAX_NAME_LENGTH,
  MAX_PASSWORD_LENGTH,
  MAX_TYPED_CODE_LENGTH,
  MAX_USERNAME_LENGTH,
} from "./limits";
import { RULES } from "./problems";
import type { SignInNames } from "./sign-in-names";
import { normaliseText, trimBlankCharacters } from "./text";

export const ROLES = ["user", "admin"] as const;
export type Role = (typeof ROLES)[number];

export type User = SignInNames & { id: string; name: string; role: Role; active: boolean };

/** Whether a user may sign in, and if not, why. */
export function accessStateOf(
  { active, endsAt }: { active: boolean; endsAt: Date | string | null },
  now: Date,
): "active" | "disabled" | "expired" {
  if (!active) return "disabled";
  return endsAt !== null && new Date(endsAt) <= now ? "expired" : "active";
}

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

/** An email address or user name as typed at sign-in: a malformed one is simply unknown. */
export const typedEmailSchema = z.string().overwrite(normaliseEmail).min(1).max(MAX_EMAIL_LENGTH);
export const emailSchema = typedEmailSchema.regex(EMAIL_PATTERN, RULES.invalid_email);

// The pattern matches `ana.ruiz`, `o'neill_2` or `李明`. It refuses letters that show as nothing.
const USERNAME_PATTERN =
  /^(?!.*\p{Default_Ignorable_Code_Point})[\p{L}\p{N}][\p{L}\p{M}\p{N}._+'-]*$/u;

/** A user name. It is normalised as an email address is, since one field takes either. */
export const usernameSchema = z
  .string()
  .overwrite(normaliseEmail)
  .min(1)
  .max(MAX_USERNAME_LENGTH)
  .regex(USERNAME_PATTERN, RULES.invalid_username);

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

export const LAST_END_DATE = new Date("2200-01-01T00:00:00Z");

/** When a user's access ends: an ISO 8601 time with its zone. */
export const endDateSchema = z.iso
  .datetime({ offset: true, error: "must be a time with its zone, such as 2031-06-30T17:00:00Z" })
  .transform((text) => new Date(text))
  .refine((time) => time.getTime() >= 0 && time < LAST_END_DATE, RULES.time_out_of_range);

/** `insertUser` checks that there is an email address or a user name. */
export const newUserSchema = z.object({
  email: emailSchema.nullish(),
  username: usernameSchema.nullish(),
  name: nameSchema,
  givenName: nameSchema.nullish(),
  familyName: nameSchema.nullish(),
  role: roleSchema.default("user"),
  locale: localeSchema.optional(),
  endsAt: endDateSchema.nullish(),
});
export type NewUser = z.infer<typeof newUserSchema>;
