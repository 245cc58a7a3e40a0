import { useEffect, useEffectEvent } from "react";
import type { Reason } from "@/contract/reasons";
import type { Failure } from "@/ui/api/failure";

/** How a visit to the identity provider ended. */
export type ProviderOutcome = { error?: { data: Failure } };

/** The channel on which the pop-up reports the outcome to the page that opened it. */
export const OUTCOME_CHANNEL = "portero-provider-outcome";

/** The reasons that the URL may name. Anyone can write a URL, so no other is believed. */
const REASONS: Reason[] = [
  "account_disabled",
  "account_expired",
  "database_unavailable",
  "email_taken",
  "exam_locked",
  "identity_not_linked",
  "identity_taken",
  "not_signed_in",
  "password_reset_pending",
  "pending_sign_in_expired",
  "provider_answer_invalid",
  "provider_not_configured",
  "provider_proof_stale",
  "provider_refused",
  "provider_unavailable",
  "rate_limited",
  "reauthentication_required",
  "session_limit_reached",
  "too_many_attempts",
];

/** Reads the outcome and removes it from the URL, so that a reload does not show it again. */
function takeOutcome(): ProviderOutcome | undefined {
  const url = new URL(location.href);
  const told = url.searchParams.get("provider");
  if (!told) return undefined;
  const details = {
    retryAfterSeconds: Number(url.searchParams.get("wait")) || 1,
    cause: url.searchParams.get("cause") === "network" ? "network" : "seat",
  };
  url.searchParams.delete("cause");
  url.searchParams.delete("provider");
  url.searchParams.delete("wait");
  history.replaceState(history.state, "", url);
  if (told === "ok") return {};
  const reason = REASONS.find((known) => known === told) ?? "internal_error";
  return { error: { data: { reason, details } } };
}

/** Calls back once, if the page was opened on return from the identity provider. */
export function useProviderOutcome(onOutcome: (outcome: ProviderOutcome) => void): void {
  const tell = useEffectEvent(onOutcome);
  useEffect(() => {
    const outcome = takeOutcome();
    if (outcome) tell(outcome);
  }, []);
}
