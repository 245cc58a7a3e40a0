import type { DeviceNovelty, KindWithDetails } from "@/contract/audit-kinds";
import type { Policy } from "@/contract/policy";
import { recordEvent } from "@/core/audit/record";
import { type DeviceKeys, rememberDevice } from "@/core/known-devices/known-devices";
import { queueMail } from "@/core/mail/outbox";
import { countNewDevice } from "@/core/throttle/user-counts";
import { type Client, networkOf } from "@/platform/client";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

/** How many of a user's new devices in an hour get a mail and an alert each. The rest share one. */
const SEPARATE_NOTICES = 3;

/** Audits a finished sign-in, of a browser or a device, and tells the user if the device is new. */
export async function recordSignIn(
  tx: Tx,
  user: UserRow,
  client: Client,
  device: DeviceKeys & { label: string },
  { maxKnownDevices }: Policy,
  toEvent: (novelty: DeviceNovelty) => KindWithDetails<"sign_in.succeeded" | "token.created">,
): Promise<void> {
  const network = networkOf(client.ip);
  const newDevice = await rememberDevice(tx, user.id, network, device, maxKnownDevices);
  const count = newDevice ? await countNewDevice(tx, user.id) : 0;
  const folded = count > SEPARATE_NOTICES || undefined;
  const event = toEvent({ newDevice, folded });
  await recordEvent(tx, { ...event, actor: { user, client }, subject: user });
  if (!newDevice || count > SEPARATE_NOTICES + 1) return;
  const time = tx.clock.now().toISOString().slice(0, 16).replace("T", " ");
  const values = { device: device.label, address: client.ip, time, count };
  await queueMail(tx, { to: user, template: folded ? "manyNewDevices" : "newDevice", values });
}
