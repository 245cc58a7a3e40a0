import { queueMail } from "@/core/mail/outbox";
import type { Core } from "@/platform/core";
import { transaction } from "@/platform/db/transaction";

export function queueTestMail(core: Core, ...emails: string[]): Promise<void> {
  const mails = emails.map(
    (email) => ({ to: { email, name: "Robin", locale: null }, template: "test" }) as const,
  );
  return transaction(core, (tx) => queueMail(tx, ...mails));
}
