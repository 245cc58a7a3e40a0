import type { BrowserLabel } from "./sign-in";

export const ALERT_KINDS = [
  "token_over_limit",
  "token_many_addresses",
  "session_many_addresses",
  "session_copied",
  "revoked_token_used",
  "shared_account",
  "failed_sign_ins",
  "failures_from_address",
  "new_device",
  "many_new_devices",
] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

export type AlertFilter = { closed?: boolean; kind?: AlertKind };

export type AlertStatus = "open" | "dismissed" | "access_ended";

/** One thing that was seen: a sign-in, a takeover, or `count` requests from one IP address. */
type Observation = BrowserLabel & { at: string; address: string; count: number };

export type Evidence = {
  /** The figure that raised the alert: requests, IP addresses, takeovers, failures or accounts. */
  count: number;
  windowMinutes: number;
  tokenId?: number;
  device?: string;
  /** The latest few, newest first. */
  observations: Observation[];
};
