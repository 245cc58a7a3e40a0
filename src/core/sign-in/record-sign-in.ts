import type { KindWithDetails } from "@/contract/audit-kinds";
import { recordEvent } from "@/core/audit/record";
import { rememberDevice } from "@/core/known-devices/known-devices";
import { queueMail } from "@/core/mail/outbox";
import { type Client, networkOf } from "@/platform/client";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

/** Audits a finished sign-in, of a browser or a device, and tells the user if the device is new. */
export async function recordSignIn(
  tx: Tx,
  user: UserRow,
  client: Client,
  device: { key: string; label: string },
  toEvent: (newDevice: boolean) => KindWithDetails<"sign_in.succeeded" | "token.created">,
): Promise<void> {
  const newDevice = await rememberDevice(tx, user.id, networkOf(client.ip), device.key);
  await recordEvent(tx, { ...toEvent(newDevice), actor: { user, client }, subject: user });
  if (!newDevice) return;
  const time = tx.clock.now().toISOString().slice(0, 16).replace("T", " ");
  const values = { device: device.label, address: client.ip, time };
  await queueMail(tx, { to: user, template: "newDevice", values });
}
