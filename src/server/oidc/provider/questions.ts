import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { authTimeOf } from "@/core/oidc/claims";
import { MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { HttpContext } from "@/server/http-context";

// `prompt` and `max_age` can need an answer from a user who is signed in already. Nothing is stored
// meanwhile: the URL that the browser comes back to says, under a signature, when it was sent away.

export const ASKED_PARAMETER = "portero_asked";
/** How long a new proof answers the request, so that a URL in the browser's history is no way round. */
const ANSWER_LIFETIME_MS = 10 * MINUTE_MS;

type Demands = { prompts: Set<string>; maxAgeSeconds: number | undefined };

function toSignedText(url: URL, askedAtMs: number): string {
  const request = [...url.searchParams].filter(([name]) => name !== ASKED_PARAMETER);
  return JSON.stringify(["authorization request", askedAtMs, request]);
}

function readAskedAtMs({ core, url }: HttpContext): number | undefined {
  const [time, signature = ""] = url.searchParams.get(ASKED_PARAMETER)?.split("-") ?? [];
  const askedAtMs = Number(time);
  return core.keys.verify(toSignedText(url, askedAtMs), signature) ? askedAtMs : undefined;
}

/** The URL that takes the authorization up again after a visit to one of Portero's pages. */
export function toReturnUrl({ core, url }: HttpContext, { prompts, maxAgeSeconds }: Demands): URL {
  const returnUrl = new URL(url);
  returnUrl.search = String(url.searchParams);
  if (prompts.has("login") || prompts.has("select_account") || maxAgeSeconds !== undefined) {
    const nowMs = core.clock.now().getTime();
    const signature = core.keys.sign(toSignedText(url, nowMs));
    returnUrl.searchParams.set(ASKED_PARAMETER, `${nowMs}-${signature}`);
  }
  return returnUrl;
}

/** What the user must still give before the app gets a code: a new proof, or a choice of account. */
export function findOpenQuestion(
  http: HttpContext,
  { prompts, maxAgeSeconds }: Demands,
  session: LiveBrowserSession,
): "proof" | "account" | undefined {
  const askedAtMs = readAskedAtMs(http);
  const provedAtMs = session.provedAt.getTime();
  const ageMs = http.core.clock.now().getTime() - provedAtMs;
  const isTooOld =
    maxAgeSeconds !== undefined && (!authTimeOf(session) || ageMs > maxAgeSeconds * SECOND_MS);
  const hasNewProof =
    askedAtMs !== undefined && provedAtMs >= askedAtMs && ageMs < ANSWER_LIFETIME_MS;
  if ((prompts.has("login") || isTooOld) && !hasNewProof) return "proof";
  return prompts.has("select_account") && askedAtMs === undefined ? "account" : undefined;
}
