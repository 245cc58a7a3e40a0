import { Refusal } from "@/contract/reasons";
import { draftFlow, type Flow, type Intent, seal } from "@/core/identity-provider/flow";
import { buildProviderAddress } from "@/core/identity-provider/provider";
import { linkIdentity, proveAtProvider, signInWithProvider } from "@/core/sign-in/by-provider";
import { writeCookie } from "@/server/cookies";
import { noteRefusal, toRefusal } from "@/server/errors";
import { deliverStep, readVisitor, requireSession } from "@/server/identify";
import { storeFlow, takeFlow } from "@/server/provider-flow-cookies";
import { redirect } from "@/server/respond";
import type { Visit } from "@/server/visit";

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
async function navigate(visit: Visit, origin: Origin, find: () => Promise<string>): Promise<void> {
  const address = await find().catch((error: unknown) => {
    const refusal = toRefusal(error);
    noteRefusal(visit, refusal, error);
    const { retryAfterSeconds: wait } = refusal.details;
    return pageFor(origin, { provider: refusal.reason, ...(wait && { wait: String(wait) }) });
  });
  redirect(visit, address);
}

/** Returns the provider's address, for the browser to go to. */
export async function startFlow(visit: Visit, intent: Intent): Promise<string> {
  const flow = draftFlow(visit.core, intent);
  const address = await buildProviderAddress(visit.core, flow);
  storeFlow(visit, flow);
  return address;
}

export function startProviderSignIn(visit: Visit): Promise<void> {
  const wanted = visit.url.searchParams.get("next") ?? "";
  const fits = Buffer.byteLength(JSON.stringify(wanted)) <= MAX_NEXT_BYTES;
  const intent = { intent: "sign_in", next: fits ? wanted : undefined } as const;
  return navigate(visit, intent, () => startFlow(visit, intent));
}

export function startProviderReauthentication(visit: Visit): Promise<void> {
  const intent = "reauthenticate";
  return navigate(visit, { intent }, async () =>
    startFlow(visit, { intent, sessionId: (await requireSession(visit)).id }),
  );
}

async function finish(visit: Visit, flow: Flow | undefined): Promise<string> {
  const { core, client, url } = visit;
  if (!flow) throw new Refusal("pending_sign_in_expired");
  const answer = { url, flow };
  if (flow.intent === "sign_in") {
    const result = await signInWithProvider(core, await readVisitor(visit), answer);
    const { status } = await deliverStep(visit, result);
    // The sign-in page takes the steps that are left, and has the return address checked.
    return status === "signed_in" && !flow.next ? "/" : pageFor(flow, { resume: "1" });
  }

  const session = await requireSession(visit);
  if (flow.intent === "link") await linkIdentity(core, session, client, answer);
  else {
    const proof = await proveAtProvider(core, session, client, answer);
    writeCookie(visit, "provider_proof", seal(core, "proof", proof));
  }
  return pageFor(flow, { provider: "ok" });
}

export function receiveProviderAnswer(visit: Visit): Promise<void> {
  const flow = takeFlow(visit, visit.url.searchParams.get("state"));
  return navigate(visit, flow ?? { intent: "sign_in" }, () => finish(visit, flow));
}
