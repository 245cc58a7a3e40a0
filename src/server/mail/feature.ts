import { deliverQueuedMail } from "@/core/mail/delivery";
import { removeMailBefore } from "@/core/mail/outbox";
import { daysAgo, SECOND_MS } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { adminMailProcedures } from "./procedures";

const RETENTION_DAYS = 30;

export const mail = {
  procedures: { admin: { mail: adminMailProcedures } },
  jobs: [{ name: "deliver mail", everyMs: SECOND_MS, run: deliverQueuedMail }],
  cleanup: { mail: (core) => removeMailBefore(core, daysAgo(core.clock, RETENTION_DAYS)) },
} satisfies ServerFeature;
