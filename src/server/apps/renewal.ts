import { changeGenerations } from "@/core/browser-sessions/generation-store";
import { findRenewal, type Renewal } from "@/server/copied-cookies";
import { type HttpContext, readHeader } from "@/server/http-context";
import { readRequestedPage } from "./app-host";

// A proxy drops the cookies of a check that passes. So a page load that is due one takes a detour:
//   /auth/verify               redirects
//   /_portero/callback?renew   sets the cookie, and redirects to the page
//   /auth/verify               sees the new cookie, and passes

/** A longer address takes no detour, which could outgrow a proxy's limits. */
const MAX_PAGE_LENGTH = 2000;

/**
 * Whether a person's browser is loading a page. Over plain http it sends no `Sec-Fetch-Dest`, but
 * still `Upgrade-Insecure-Requests`, which scripts' requests and programs do not.
 */
export function isPageLoad(http: HttpContext): boolean {
  if (readHeader(http, "sec-purpose") || readHeader(http, "purpose")) return false;
  const destination = readHeader(http, "sec-fetch-dest");
  if (destination) return /^(document|i?frame)$/.test(destination);
  return readHeader(http, "upgrade-insecure-requests") === "1";
}

/** The requested page, if a redirect can bring the browser back to exactly that address. */
function readExactPage(http: HttpContext): URL | undefined {
  const page = readRequestedPage(http);
  if (!page || page.href.length > MAX_PAGE_LENGTH) return undefined;
  return page.href === page.origin + readHeader(http, "x-forwarded-uri") ? page : undefined;
}

/** A redirect's referrer policy holds for the rest of the load, so the app would lose its `Referer`. */
export function redirectUnnoticed(
  { response }: HttpContext,
  status: number,
  location: string,
): void {
  response.removeHeader("referrer-policy");
  response.writeHead(status, { location, "content-length": 0 }).end();
}

function describeShown({ shown }: Renewal): string {
  return `${shown.generation} ${shown.expected}`;
}

/** Notes what the browser showed on its detour, to recognise one that comes back without the cookie. */
export function recordDetour({ core }: HttpContext, renewal: Renewal): Promise<void> {
  const detourFrom = describeShown(renewal);
  return changeGenerations(core, renewal.row, (stored) =>
    stored ? { ...stored, detourFrom } : undefined,
  );
}

/** The page to return to, if this request has passed its check and should take the detour. */
export async function findDetourPage(
  http: HttpContext,
  origins: string[],
): Promise<URL | undefined> {
  const { core } = http;
  if (!core.config.renewAppCookies || !isPageLoad(http)) return undefined;
  const renewal = await findRenewal(http);
  const page = renewal && readExactPage(http);
  if (!page || ![core.config.appUrl, ...origins].includes(page.origin)) return undefined;
  if (renewal.row.generations?.detourFrom !== describeShown(renewal)) return page;
  // It keeps no new cookies, and would go round for ever.
  await changeGenerations(core, renewal.row, (stored) =>
    stored ? { ...stored, detourFrom: undefined } : undefined,
  );
  return undefined;
}
