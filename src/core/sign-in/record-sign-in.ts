import type { AuditDetails } from "@/contract/audit";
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
  event: { kind: "sign_in.succeeded" | "token.created"; details: AuditDetails },
): Promise<void> {
  const newDevice = await rememberDevice(tx, user.id, networkOf(client.ip), device.key);
  const details = { ...event.details, newDevice };
  await recordEvent(tx, { kind: event.kind, actor: { user, client }, subject: user, details });
  if (!newDevice) return;
  const time = tx.clock.now().toISOString().slice(0, 16).replace("T", " ");
  const values = { device: device.label, address: client.ip, time };
  await queueMail(tx, { to: user, template: "newDevice", values });
}
