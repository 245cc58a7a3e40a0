import { Webhook } from "standardwebhooks";
import type { ReceivedCall } from "./receiver";

/** Checks a call with the reference library, which also wants its time to be now. Returns its body. */
export function verifyWebhook(secret: string, { body, headers }: ReceivedCall) {
  const verified = new Webhook(secret).verify(body, headers as Record<string, string>);
  return verified as { type: string; timestamp: string; data: Record<string, unknown> };
}

export const messageIdOf = ({ headers }: ReceivedCall) => headers["webhook-id"];
