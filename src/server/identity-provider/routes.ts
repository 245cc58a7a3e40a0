import { Refusal } from "@/contract/reasons";
import { draftFlow, type Flow, type Intent, seal } from "@/core/identity-provider/flow";
import { buildAuthorizationUrl } from "@/core/identity-provider/provider";
import { linkIdentity, proveAtProvider, signInWithProvider } from "@/core/sign-in/by-provider";
import { readSignInBrowser, requireBrowserSession, sendSignInStep } from "@/server/authenticate";
import { writeCookie } from "@/server/cookies";
import { noteRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { redirect } from "@/server/respond";
import { storeFlow, takeFlow } from "./flow-cookies";

/** A longer return address would not fit in the flow's cookie. */
const MAX_NEXT_BYTES = 2400;

/** The page that shows how each kind of trip ended. */
const PAGES = { sign_in: "/login", link: "/account", reauthenticate: "/auth/oidc/done" };

type Origin = { intent: Intent["intent"]; next?: string };

function pageFor({ intent, next }: Origin, outcome: Record<string, string> = {}): string {
  const query = new URLSearchParams({ ...(next && { next }), ...outcome });
  return query.size > 0 ? `${PAGES[intent]}?${query}` : PAGES[intent];
}

/** These routes are navigations, so a failure goes to a page that can explain it. */
async function navigate(
  http: HttpContext,
  origin: Origin,
  find: () => Promise<string>,
): Promise<void> {
  const location = await find().catch((error: unknown) => {
    const refusal = toRefusal(error);
    noteRefusal(http, refusal, error);
    const { retryAfterSeconds: wait } = refusal.details;
    return pageFor(origin, { provider: refusal.reason, ...(wait && { wait: String(wait) }) });
  });
  redirect(http, location);
}

/** Returns the provider's address, for the browser to go to. */
export async function startFlow(http: HttpContext, intent: Intent): Promise<string> {
  const flow = draftFlow(http.core, intent);
  const location = await buildAuthorizationUrl(http.core, flow);
  storeFlow(http, flow);
  return location;
}

export function startProviderSignIn(http: HttpContext): Promise<void> {
  const wanted = http.url.searchParams.get("next") ?? "";
  const fits = Buffer.byteLength(JSON.stringify(wanted)) <= MAX_NEXT_BYTES;
  const intent = { intent: "sign_in", next: fits ? wanted : undefined } as const;
  return navigate(http, intent, () => startFlow(http, intent));
}

export function startProviderReauthentication(http: HttpContext): Promise<void> {
  const intent = "reauthenticate";
  return navigate(http, { intent }, async () =>
    startFlow(http, { intent, sessionId: (await requireBrowserSession(http)).id }),
  );
}

async function finish(http: HttpContext, flow: Flow | undefined): Promise<string> {
  const { core, client, url } = http;
  if (!flow) throw new Refusal("pending_sign_in_expired");
  const answer = { url, flow };
  if (flow.intent === "sign_in") {
    const result = await signInWithProvider(core, await readSignInBrowser(http), answer);
    const { status } = await sendSignInStep(http, result);
    // The sign-in page takes the steps that are left, and has the return address checked.
    return status === "signed_in" && !flow.next ? "/" : pageFor(flow, { resume: "1" });
  }

  const session = await requireBrowserSession(http);
  if (flow.intent === "link") await linkIdentity(core, session, client, answer);
  else {
    const proof = await proveAtProvider(core, session, client, answer);
    writeCookie(http, "provider_proof", seal(core, "proof", proof));
  }
  return pageFor(flow, { provider: "ok" });
}

export function receiveProviderAnswer(http: HttpContext): Promise<void> {
  const flow = takeFlow(http, http.url.searchParams.get("state"));
  return navigate(http, flow ?? { intent: "sign_in" }, () => finish(http, flow));
}
