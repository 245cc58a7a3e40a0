import { z } from "zod";
import type { PolicyValue } from "@/core/groups/policy-in-force";
import { streamOf, textOf } from "@/server/outputs";
import { policyOutput } from "@/server/policy/outputs";
import { userOutput } from "@/server/users/outputs";

export const groupLabelOutput = z.object({ id: z.string(), name: z.string() });

const overridableOutput = policyOutput.pick({
  maxBrowserSessions: true,
  onSessionConflict: true,
  idleTimeoutSeconds: true,
  absoluteTimeoutSeconds: true,
  ipBinding: true,
  onCopiedSession: true,
  requireSecondFactor: true,
  maxDeviceTokens: true,
});

export const groupOutput = groupLabelOutput.extend({
  policy: overridableOutput.partial(),
  createdAt: z.date(),
});

export const listedGroupOutput = groupOutput.extend({
  memberCount: z.number(),
  managerCount: z.number(),
});

export const groupDetailsOutput = listedGroupOutput.extend({
  managers: z.array(userOutput),
  apps: z.array(z.object({ id: z.string(), name: z.string() })),
});

export const userGroupsOutput = z.object({
  memberOf: z.array(groupLabelOutput),
  managerOf: z.array(groupLabelOutput),
});

export const policyValueOutput = z.object({
  key: textOf<PolicyValue["key"]>(),
  value: z.union([z.string(), z.number()]).nullable(),
  source: textOf<PolicyValue["source"]>(),
  groups: z.array(groupLabelOutput),
});

export const ownGroupsOutput = streamOf(
  groupLabelOutput.extend({ as: textOf<"member" | "manager">() }),
);
