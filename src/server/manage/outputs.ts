import { z } from "zod";
import type { LeftOutReason } from "@/contract/manage";
import { browserSessionOutput } from "@/server/browser-sessions/outputs";
import { groupLabelOutput } from "@/server/groups/outputs";
import { pageOf, textOf } from "@/server/outputs";
import { listedUserOutput, userOutput } from "@/server/users/outputs";

const { password, lastSignInAt, locale } = listedUserOutput.shape;

/** Managers are not told who is an admin. */
const personOutput = userOutput.omit({ role: true });

const memberOutput = personOutput.extend({
  online: z.boolean(),
  state: z
    .object({
      password,
      expired: z.boolean(),
      providerOnly: z.boolean(),
      lastSignInAt,
      passwordDelayEndsAt: z.date().nullable(),
      secondFactorDelayEndsAt: z.date().nullable(),
    })
    .nullable(),
});

export const memberPageOutput = pageOf(memberOutput).extend({
  group: groupLabelOutput,
  memberCount: z.number(),
  onlineCount: z.number(),
});

/** Without the IP address, which can say where a member is. */
export const memberSessionOutput = browserSessionOutput.pick({
  id: true,
  browser: true,
  os: true,
  createdAt: true,
  lastActiveAt: true,
});

const leftOut = z.array(personOutput.extend({ reason: textOf<LeftOutReason>() }));

export const slipPreviewOutput = z.object({
  included: z.array(personOutput.extend({ password })),
  leftOut,
});

export const slipsOutput = z.object({
  url: z.string(),
  slips: z.array(
    personOutput.extend({ locale, temporaryPassword: z.string(), expiresAt: z.date() }),
  ),
  leftOut,
});
