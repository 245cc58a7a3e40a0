import { z } from "zod";
import { MAX_RETURN_ADDRESS_LENGTH } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { type AppRules, findApp } from "@/core/guarded-apps/lookup";
import { issueCode, redeemCode } from "@/core/guarded-apps/passes";
import { sha256 } from "@/platform/crypto";
import { readSessionCookie } from "@/server/cookies";
import { checkCookie, countAgainstRateLimit } from "@/server/identify";
import { signInAddress } from "@/server/page-gate";
import { redirect } from "@/server/respond";
import type { Visit } from "@/server/visit";
import {
  answerForAppHost,
  readAskedPage,
  readVerifier,
  renewVerifier,
  writeAppCookie,
} from "./app-host";
import { sendRefusalPage } from "./refusal-page";

// How a browser session reaches an app on another host:
//   app's host   /auth/verify        no cookie yet: set a verifier, send its hash along
//   Portero      /auth/handover      sign in if need be, issue a code tied to that hash
//   app's host   /_portero/callback  code and verifier become the app's cookie

export const HANDOVER_PATH = "/auth/handover";
export const CALLBACK_PATH = "/_portero/callback";

// The page travels as base64url, which does not grow each time that it is put in another URL.
const pageSchema = z
  .base64url()
  .max(MAX_RETURN_ADDRESS_LENGTH)
  .transform((text) => Buffer.from(text, "base64url").toString())
  .pipe(z.url({ protocol: /^https?$/ }))
  .transform((text) => new URL(text));

const legSchema = z.object({ app: z.string(), page: pageSchema });
const handoverSchema = legSchema.extend({ challenge: z.hash("sha256") });
const callbackSchema = legSchema.extend({ code: z.string() });

function legQuery(appId: string, page: URL, rest: Record<string, string>): URLSearchParams {
  const encoded = Buffer.from(page.href).toString("base64url");
  return new URLSearchParams({ app: appId, ...rest, page: encoded });
}

function assertRegistered(app: AppRules | undefined, page: URL): asserts app {
  const { origin } = page;
  if (!app?.origins.includes(origin) || !page.href.startsWith(`${origin}/`)) {
    throw new Refusal("origin_not_registered", { origin });
  }
}

async function readLeg<Leg extends z.infer<typeof legSchema>>(
  { core, url }: Visit,
  schema: z.ZodType<Leg>,
): Promise<Leg> {
  const leg = schema.parse(Object.fromEntries(url.searchParams));
  const app = await findApp(core, leg.app);
  if (!app) throw new Refusal("unknown_app");
  assertRegistered(app, leg.page);
  return leg;
}

/** Where to send a visitor whom `/auth/verify` does not know. */
export function beginHandover(visit: Visit, app: AppRules | undefined): string {
  const { appUrl } = visit.core.config;
  const page = readAskedPage(visit) ?? new URL(app?.origins[0] ?? appUrl);
  // On Portero's own origin, the session's cookie reaches the app's proxy by itself.
  if (page.origin === appUrl) {
    const next = page.pathname + page.search;
    return `${appUrl}/login${next === "/" ? "" : `?${new URLSearchParams({ next })}`}`;
  }
  assertRegistered(app, page);
  // Tabs that ask together share the verifier, or each would undo the others' attempts.
  const challenge = sha256(readVerifier(visit, page) ?? renewVerifier(visit, page));
  return `${appUrl}${HANDOVER_PATH}?${legQuery(app.id, page, { challenge })}`;
}

export async function handOver(visit: Visit): Promise<void> {
  const { app: appId, page, challenge } = await readLeg(visit, handoverSchema);
  const credential = await readSessionCookie(visit);
  const check = await checkCookie(visit, "guarded_app");
  if (!credential || !check?.live) return redirect(visit, signInAddress(visit.url, check?.ended));

  countAgainstRateLimit(visit, check.live);
  const session = { sessionId: check.live.id, sessionVersion: credential.version };
  const code = await issueCode(visit.core, { appId, origin: page.origin, challenge, ...session });
  redirect(visit, `${page.origin}${CALLBACK_PATH}?${legQuery(appId, page, { code })}`);
}

export async function finishHandover(visit: Visit): Promise<void> {
  answerForAppHost(visit);
  const { app: appId, page, code } = await readLeg(visit, callbackSchema);
  const verifier = readVerifier(visit, page);
  const cookie = await redeemCode(visit.core, code, { appId, origin: page.origin, verifier });
  // Starting again would go round for ever in a browser that keeps no cookies.
  if (!verifier) return sendRefusalPage(visit, new Refusal("handover_failed"), page.href);
  if (cookie) {
    writeAppCookie(visit, page, appId, cookie);
    // The old one's hash is now in histories and logs.
    renewVerifier(visit, page);
  }
  // With a stale code, the page starts a new hand-over, unless another tab has finished one.
  redirect(visit, page.href);
}
