import { index, int, mysqlTable } from "drizzle-orm/mysql-core";
import { exact, instant, jsonText, longText, rowId, uuid } from "./columns";

export type DeliveryStatus = "queued" | "sent" | "failed";

/** Why a destination takes nothing for now. `cause` is in its own words. */
export type Pause = { reason: string; cause: string; sinceMs: number; tries: number };

/** The columns that `platform/delivery` needs in a table of messages. */
export const queueColumns = () => ({
  status: exact(16).$type<DeliveryStatus>().notNull(),
  attempts: int().notNull().default(0),
  lastError: exact(500),
  createdAt: instant().notNull(),
  /** While an attempt is under way, when another node may take the message over. */
  nextAttemptAt: instant().notNull(),
});

/** The mail server or one receiver of HTTP calls: which node is sending to it, and its pause. */
export const deliveryDestinations = mysqlTable("delivery_destinations", {
  /** `mail`, or a kind and an id such as `logout:APP_ID`. */
  id: exact(64).primaryKey(),
  claimedBy: uuid(),
  claimedUntil: instant(),
  pause: jsonText<Pause>(),
  /** During a pause, nothing is tried before this. */
  retryAt: instant(),
});

/** The queue of outbound HTTP calls, and their history. */
export const httpDeliveries = mysqlTable(
  "http_deliveries",
  {
    id: rowId(),
    destinationId: exact(64).notNull(),
    /** JSON from which each attempt's request is made. It holds no secret and no URL. */
    payload: longText().notNull(),
    ...queueColumns(),
    /** When it was delivered or given up. */
    finishedAt: instant(),
  },
  (table) => [
    index("http_deliveries_due").on(table.status, table.destinationId, table.nextAttemptAt),
    index("http_deliveries_destination").on(table.destinationId),
    index("http_deliveries_finished").on(table.finishedAt),
  ],
);
