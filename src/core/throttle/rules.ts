import { HOUR_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";

type Rule = {
  /** The failure with which delays begin. Each further one doubles the delay. */
  delayFrom: number;
  firstDelayMs: number;
  maxDelayMs: number;
  /** One failure is forgotten in each such span. */
  forgetMs: number;
};

const SHORT = { firstDelayMs: 5 * SECOND_MS, maxDelayMs: 15 * MINUTE_MS };
const LONG = { firstDelayMs: 30 * SECOND_MS, maxDelayMs: HOUR_MS };

export const RULES = {
  password_from_network: { ...SHORT, delayFrom: 5, forgetMs: HOUR_MS },
  password: { ...SHORT, delayFrom: 10, forgetMs: HOUR_MS },
  // High, because a whole classroom behind one IP address may mistype at the same moment.
  network: { ...SHORT, delayFrom: 350, forgetMs: MINUTE_MS },
  second_factor: { ...LONG, delayFrom: 5, forgetMs: 2 * HOUR_MS },
  mailed_code: { ...SHORT, delayFrom: 5, forgetMs: HOUR_MS },
  mailed_code_request: { ...LONG, delayFrom: 3, forgetMs: HOUR_MS },
  mail_request: { ...LONG, delayFrom: 3, forgetMs: HOUR_MS },
  mail_request_network: { ...LONG, delayFrom: 100, forgetMs: MINUTE_MS },
} satisfies Record<string, Rule>;

export type Scope = keyof typeof RULES;

/** Scopes whose subject someone typed. It may be a password, so only its keyed hash is stored. */
export const TYPED_SCOPES: Scope[] = ["password_from_network", "password", "mail_request"];
/** Scopes that count a whole network, whatever the account. */
export const NETWORK_SCOPES = ["network", "mail_request_network"] as const satisfies Scope[];

export function delayAfter(scope: Scope, failures: number): number {
  const { delayFrom, firstDelayMs, maxDelayMs } = RULES[scope];
  const over = Math.round(failures) - delayFrom;
  return over < 0 ? 0 : Math.min(firstDelayMs * 2 ** over, maxDelayMs);
}

export function remainingFailures(scope: Scope, failures: number, elapsedMs: number): number {
  return Math.max(0, failures - Math.max(0, elapsedMs) / RULES[scope].forgetMs);
}
