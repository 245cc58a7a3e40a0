import type { Connection } from "mysql2/promise";
import type { MailPause } from "@/core/mail/pause";
import { selectRows } from "@/platform/db/connect";
import { type Finding, warning } from "./finding";

/** Warns while the outbox is paused. A test login would not show a quota or a wrong sender. */
export async function checkMailPause(connection: Connection): Promise<Finding[]> {
  const [row] = await selectRows<{ pause: string | null; waiting: number }>(
    connection,
    "SELECT pause, (SELECT COUNT(*) FROM mail_outbox WHERE status = 'queued') waiting FROM mail_delivery",
  );
  if (!row?.pause || Number(row.waiting) === 0) return [];
  const { cause, sinceMs }: MailPause = JSON.parse(row.pause);
  const since = new Date(sinceMs).toISOString();
  return [
    warning(
      "outbox",
      `Paused since ${since}, with ${row.waiting} waiting (${cause}): /admin/mail has the remedy.`,
    ),
  ];
}
