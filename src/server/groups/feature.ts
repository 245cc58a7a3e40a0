import { exportOwnGroups } from "@/core/groups/own-data";
import { seedGroups } from "@/core/groups/seed";
import type { ServerFeature } from "@/server/feature";
import { ownGroupsOutput } from "./outputs";
import { adminGroupsProcedures } from "./procedures";

export const groups = {
  procedures: { admin: { groups: adminGroupsProcedures } },
  userData: { groups: (core, userId) => ownGroupsOutput.parse(exportOwnGroups(core, userId)) },
  seed: seedGroups,
} satisfies ServerFeature;
