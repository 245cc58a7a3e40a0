import { mysqlTable } from "drizzle-orm/mysql-core";
import type { WebhookKind } from "@/contract/webhooks";
import { exact, instant, jsonText, uuid } from "./columns";

/** The receivers of events. Their queues are in `http_deliveries`. */
export const webhooks = mysqlTable("webhooks", {
  id: uuid().primaryKey(),
  url: exact(2000).notNull(),
  kinds: jsonText<WebhookKind[]>().notNull(),
  encryptedSecret: exact(200).notNull(),
  /** It signs too, for a while after `secretCreatedAt`. */
  encryptedPreviousSecret: exact(200),
  secretCreatedAt: instant().notNull(),
  createdAt: instant().notNull(),
});
