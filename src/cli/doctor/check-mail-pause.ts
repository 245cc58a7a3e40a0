import type { Connection } from "mysql2/promise";
import { MAIL_DESTINATION_ID } from "@/core/mail/pause";
import { selectRows } from "@/platform/db/connect";
import type { Pause } from "@/platform/db/schema/delivery";
import { type Finding, warning } from "./finding";

/** Warns while the outbox is paused. A test login would not show a quota or a wrong sender. */
export async function checkMailPause(connection: Connection): Promise<Finding[]> {
  const [row] = await selectRows<{ pause: string | null; waiting: number }>(
    connection,
    "SELECT pause, (SELECT COUNT(*) FROM mail_outbox WHERE status = 'queued') waiting FROM delivery_destinations WHERE id = ?",
    [MAIL_DESTINATION_ID],
  );
  if (!row?.pause || Number(row.waiting) === 0) return [];
  const { cause, sinceMs }: Pause = JSON.parse(row.pause);
  const since = new Date(sinceMs).toISOString();
  return [
    warning(
      "outbox",
      `Paused since ${since}, with ${row.waiting} waiting (${cause}): /admin/mail has the remedy.`,
    ),
  ];
}
