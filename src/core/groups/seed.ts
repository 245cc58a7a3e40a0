import { and, eq, isNull } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { users } from "@/platform/db/schema/users";
import { createGroup } from "./groups";
import { setManagers } from "./managers";
import { addMembers } from "./members";
import { findGroup } from "./records";

const SAMPLE_GROUP = { name: "Sample class", policy: { idleTimeoutSeconds: 900 } };

/**
 * Puts the sample users who have no password in a group that the test admin manages. The two test
 * accounts stay outside, and so under the server's policy.
 */
export async function seedGroups(core: Core, { adminId }: { adminId: string }): Promise<void> {
  const group =
    (await findGroup(core, SAMPLE_GROUP)) ?? (await createGroup(core, {}, SAMPLE_GROUP));
  const samples = await core.db
    .select({ id: users.id })
    .from(users)
    .where(and(eq(users.isSeed, true), isNull(users.passwordHash)));
  await addMembers(
    core,
    {},
    group.id,
    samples.map(({ id }) => id),
  );
  await setManagers(core, {}, group.id, [adminId]);
}
