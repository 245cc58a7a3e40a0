import { eq, inArray } from "drizzle-orm";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { users } from "@/platform/db/schema/users";
import {
  type HttpDelivery,
  listHttpDeliveries,
  listReceiverIds,
  removeReceiver,
  retryHttpDeliveriesNow,
} from "@/platform/delivery/http-queue";
import { LOGOUT_KIND, type Logout, readLogout, toReceiver } from "./queue";

/** `user` is null once they are deleted. */
export type ListedLogout = HttpDelivery & Logout & { user: { id: string; name: string } | null };

async function appExists(core: Core, appId: string): Promise<boolean> {
  return (await core.db.$count(apps, eq(apps.id, appId))) > 0;
}

/** The app's logouts, newest first. */
export async function listLogouts(
  core: Core,
  appId: string,
  page: PageRequest,
): Promise<Page<ListedLogout>> {
  if (!(await appExists(core, appId))) throw new Refusal("not_found");
  const { items, nextCursor } = await listHttpDeliveries(core, toReceiver(appId), page);
  const logouts = items.map((delivery) => ({ ...delivery, ...readLogout(delivery) }));
  const userIds = logouts.map(({ userId }) => userId);
  const found = await core.db
    .select({ id: users.id, name: users.name })
    .from(users)
    .where(inArray(users.id, userIds));
  return {
    items: logouts.map((logout) => ({
      ...logout,
      user: found.find(({ id }) => id === logout.userId) ?? null,
    })),
    nextCursor,
  };
}

export async function retryLogoutsNow(core: Core, appId: string): Promise<void> {
  if (!(await appExists(core, appId))) throw new Refusal("not_found");
  await retryHttpDeliveriesNow(core, toReceiver(appId));
}

export async function removeLogoutsOfDeletedApps(core: Core): Promise<number> {
  let removed = 0;
  for (const appId of await listReceiverIds(core, LOGOUT_KIND)) {
    if (!(await appExists(core, appId))) removed += await removeReceiver(core, toReceiver(appId));
  }
  return removed;
}
