import { Refusal } from "@/contract/reasons";
import { type VerifyRules, verifyQuerySchema } from "@/contract/rest";
import type { User } from "@/contract/users";
import type { SessionCheck } from "@/core/browser-sessions/check";
import { TOKEN_PREFIX } from "@/core/device-tokens/lifecycle";
import { type AppRules, findApp } from "@/core/guarded-apps/lookup";
import { checkPass } from "@/core/guarded-apps/passes";
import { readCookie } from "@/server/cookies";
import { toRefusal } from "@/server/errors";
import { answerForAppHost, readAppCookie } from "@/server/guard/app-host";
import { beginHandover } from "@/server/guard/handover";
import { showRefusal } from "@/server/guard/refusal-page";
import { checkBearer, checkCookie, readBearer, requireLive, requireToken } from "@/server/identify";
import { redirect, sendData } from "@/server/respond";
import { header, type Visit } from "@/server/visit";

/** Percent-encodes, as UTF-8, all but printable ASCII, and the percent sign itself. */
function toHeaderValue(text: string): string {
  return text.replace(/[^\x20-\x24\x26-\x7e]+/g, encodeURIComponent);
}

/** A rule that is misspelt, empty or given twice lets nobody in. */
function readRules({ url }: Visit): VerifyRules | Refusal {
  if (!url.search) return {};
  const given = Object.keys(verifyQuerySchema.shape).map((name) => {
    const values = url.searchParams.getAll(name);
    return [name, values.length > 1 ? values : values[0]];
  });
  const { data, error } = verifyQuerySchema.safeParse(Object.fromEntries(given));
  return data ?? new Refusal("invalid_rule", { name: String(error.issues[0]?.path[0]) });
}

function hasRole(user: User, { role }: VerifyRules): boolean {
  return role !== "admin" || user.role === "admin";
}

/** An app's pages may send bearer tokens of the app's own, and those are not Portero's to judge. */
function isTokenRequest(visit: Visit, { app }: VerifyRules): boolean {
  const bearer = readBearer(visit);
  if (bearer === undefined) return false;
  if (!app || bearer.startsWith(TOKEN_PREFIX)) return true;
  return !readAppCookie(visit, app) && !readCookie(visit, "session");
}

/** Every use of a token is logged, even where the fault is in the proxy's configuration. */
async function refuseRules(visit: Visit, refusal: Refusal): Promise<never> {
  if (readBearer(visit) !== undefined) await checkBearer(visit, { permitted: false });
  throw refusal;
}

async function requireApp(visit: Visit, id: string): Promise<AppRules> {
  return (await findApp(visit.core, id)) ?? refuseRules(visit, new Refusal("unknown_app"));
}

async function identifyToken(visit: Visit, rules: VerifyRules): Promise<User> {
  const app = rules.app ? await requireApp(visit, rules.app) : undefined;
  const check = await checkBearer(visit, {
    permitted: (user) => (app?.acceptsTokens ?? true) && hasRole(user, rules),
    endpoint: visit.url.pathname + (app ? `?app=${app.id}` : ""),
  });
  return requireToken(check).user;
}

/** The app's own cookie comes first. Portero's arrives only from an app on Portero's host. */
async function checkCookies(
  visit: Visit,
  appId: string | undefined,
): Promise<{ check?: SessionCheck; app?: AppRules }> {
  if (!appId) return { check: await checkCookie(visit, "guarded_app") };
  const cookie = readAppCookie(visit, appId);
  const byPass = cookie && (await checkPass(visit.core, appId, cookie, visit.client));
  if (byPass?.live) return { check: byPass };
  const app = await requireApp(visit, appId);
  return { app, check: (await checkCookie(visit, "guarded_app")) ?? byPass };
}

/** A script's or an image's request cannot show the sign-in page. Only browsers say which it is. */
function asksForPage(visit: Visit): boolean {
  return /^(document|i?frame)$/.test(header(visit, "sec-fetch-dest") ?? "document");
}

function admit(visit: Visit, user: User): void {
  const { response } = visit;
  response.setHeader("Remote-User", user.id);
  response.setHeader("Remote-Email", toHeaderValue(user.email));
  response.setHeader("Remote-Name", toHeaderValue(user.name));
  response.setHeader("Remote-Role", user.role);
  sendData(visit, { user });
}

async function judge(visit: Visit, rules: VerifyRules): Promise<void> {
  if (isTokenRequest(visit, rules)) return admit(visit, await identifyToken(visit, rules));

  const { check, app } = await checkCookies(visit, rules.app);
  if (!check?.live && rules.redirect && asksForPage(visit)) {
    const location = beginHandover(visit, app);
    if (rules.redirect === "302") return redirect(visit, location);
    visit.response.setHeader("location", location);
  }
  const { user } = requireLive(check);
  if (!hasRole(user, rules)) throw new Refusal("admin_required");
  admit(visit, user);
}

export async function verify(visit: Visit): Promise<void> {
  answerForAppHost(visit);
  const rules = readRules(visit);
  try {
    await (rules instanceof Refusal ? refuseRules(visit, rules) : judge(visit, rules));
  } catch (error) {
    // nginx can read this answer's headers, but not its body.
    visit.response.setHeader("Portero-Reason", toRefusal(error).reason);
    const relayed = visit.url.searchParams.get("redirect") === "302";
    if (!relayed || !header(visit, "accept")?.includes("text/html")) throw error;
    showRefusal(visit, error);
  }
}
