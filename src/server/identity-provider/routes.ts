import { MAX_PROVIDER_RETURN_BYTES } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { draftFlow, type Flow, type Intent, seal } from "@/core/identity-provider/flow";
import { buildAuthorizationUrl } from "@/core/identity-provider/provider";
import { linkIdentity, proveAtProvider, signInWithProvider } from "@/core/sign-in/by-provider";
import { readSignInBrowser, requireBrowserSession, sendSignInStep } from "@/server/authenticate";
import { writeCookie } from "@/server/cookies";
import { recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { redirect } from "@/server/respond";
import { storeFlow, takeFlow } from "./flow-cookies";

/** The page that shows how each kind of flow ended. */
const RESULT_PAGES = { sign_in: "/login", link: "/account", reauthenticate: "/auth/oidc/done" };

type FlowPurpose = { intent: Intent["intent"]; next?: string };

function buildResultUrl(
  { intent, next }: FlowPurpose,
  outcome: Record<string, string> = {},
): string {
  const query = new URLSearchParams({ ...(next && { next }), ...outcome });
  return query.size > 0 ? `${RESULT_PAGES[intent]}?${query}` : RESULT_PAGES[intent];
}

/** Redirects to the URL that `findUrl` returns, or on failure to a page that explains it. */
async function redirectOrExplain(
  http: HttpContext,
  purpose: FlowPurpose,
  findUrl: () => Promise<string>,
): Promise<void> {
  const location = await findUrl().catch((error: unknown) => {
    const refusal = toRefusal(error);
    recordRefusal(http, refusal, error);
    const { retryAfterSeconds: wait, cause } = refusal.details;
    return buildResultUrl(purpose, {
      provider: refusal.reason,
      ...(cause && { cause: String(cause) }),
      ...(wait && { wait: String(wait) }),
    });
  });
  redirect(http, location);
}

/** Stores a new flow in a cookie, and returns the provider's URL for the browser to go to. */
export async function startFlow(http: HttpContext, intent: Intent): Promise<string> {
  const flow = draftFlow(http.core, intent);
  const location = await buildAuthorizationUrl(http.core, flow);
  storeFlow(http, flow);
  return location;
}

export function startProviderSignIn(http: HttpContext): Promise<void> {
  const wanted = http.url.searchParams.get("next") ?? "";
  const fits = Buffer.byteLength(JSON.stringify(wanted)) <= MAX_PROVIDER_RETURN_BYTES;
  const intent = { intent: "sign_in", next: fits ? wanted : undefined } as const;
  return redirectOrExplain(http, intent, () => startFlow(http, intent));
}

export function startProviderReauthentication(http: HttpContext): Promise<void> {
  const intent = "reauthenticate";
  return redirectOrExplain(http, { intent }, async () =>
    startFlow(http, { intent, sessionId: (await requireBrowserSession(http)).id }),
  );
}

async function finishFlow(http: HttpContext, flow: Flow | undefined): Promise<string> {
  const { core, client, url } = http;
  if (!flow) throw new Refusal("pending_sign_in_expired");
  const answer = { url, flow };
  if (flow.intent === "sign_in") {
    const result = await signInWithProvider(core, await readSignInBrowser(http), answer);
    const { status } = await sendSignInStep(http, result);
    // The sign-in page takes the steps that are left, and has the return URL checked.
    return status === "signed_in" && !flow.next ? "/" : buildResultUrl(flow, { resume: "1" });
  }

  const session = await requireBrowserSession(http);
  if (flow.intent === "link") await linkIdentity(core, session, client, answer);
  else {
    const proof = await proveAtProvider(core, session, client, answer);
    writeCookie(http, "provider_proof", seal(core, "proof", proof));
  }
  return buildResultUrl(flow, { provider: "ok" });
}

export function receiveProviderAnswer(http: HttpContext): Promise<void> {
  const flow = takeFlow(http, http.url.searchParams.get("state"));
  return redirectOrExplain(http, flow ?? { intent: "sign_in" }, () => finishFlow(http, flow));
}
