import { z } from "zod";
import type { Role } from "@/contract/users";
import type { ListedUser } from "@/core/users/records";
import type { Locale } from "@/i18n/locale";
import { pageOf, textOf } from "@/server/outputs";
import { OWNERSHIP_SHAPE } from "@/server/scim/outputs";

export const userOutput = z.object({
  id: z.string(),
  email: z.string().nullable(),
  username: z.string().nullable(),
  name: z.string(),
  role: textOf<Role>(),
  active: z.boolean(),
});

export const listedUserOutput = userOutput.extend({
  givenName: z.string().nullable(),
  familyName: z.string().nullable(),
  endsAt: z.date().nullable(),
  password: textOf<ListedUser["password"]>(),
  locale: textOf<Locale>().nullable(),
  maxBrowserSessions: z.number().nullable(),
  createdAt: z.date(),
  lastSignInAt: z.date().nullable(),
});

export const userPageOutput = pageOf(listedUserOutput.extend(OWNERSHIP_SHAPE)).extend({
  beginningsOnly: z.literal(true).optional(),
});

export const userDetailsOutput = listedUserOutput.extend({
  factors: z.object({
    totp: z.number(),
    passkey: z.number(),
    recovery_code: z.number(),
    identity: z.number(),
  }),
  passwordChangedAt: z.date(),
  temporaryPasswordExpiresAt: z.date().nullable(),
  invitationExpiresAt: z.date().nullable(),
  pendingEmail: z.string().nullable(),
  passwordDelayEndsAt: z.date().nullable(),
  secondFactorDelayEndsAt: z.date().nullable(),
});

export const temporaryPasswordOutput = z.object({ temporaryPassword: z.string().optional() });

export const invitationOutput = z.object({ invitationLink: z.string().optional() });

export const createdUserOutput = z.object({
  user: userOutput,
  ...temporaryPasswordOutput.shape,
  ...invitationOutput.shape,
});
