import type { LogoutReason } from "@/contract/logouts";
import type { Tx } from "@/platform/db/transaction";
import {
  type HttpDelivery,
  queueHttpDeliveries,
  type Receiver,
} from "@/platform/delivery/http-queue";

export const LOGOUT_KIND = "logout";

/** What is stored of a logout. Its token is signed for each attempt. */
export type Logout = { sid: string; userId: string; reason: LogoutReason };

export const toReceiver = (appId: string): Receiver => ({ kind: LOGOUT_KIND, id: appId });

export const readLogout = ({ payload }: HttpDelivery): Logout => JSON.parse(payload);

export async function queueLogouts(
  tx: Tx,
  logouts: Array<Logout & { appId: string }>,
): Promise<void> {
  for (const appId of new Set(logouts.map((logout) => logout.appId))) {
    const payloads = logouts
      .filter((logout) => logout.appId === appId)
      .map(({ sid, userId, reason }): Logout => ({ sid, userId, reason }));
    await queueHttpDeliveries(tx, toReceiver(appId), payloads);
  }
}
