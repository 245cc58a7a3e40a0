import type { OidcSettings } from "@/contract/oidc";
import { Refusal } from "@/contract/reasons";
import { type AppRules, findApp } from "@/core/apps/lookup";
import type { Core } from "@/platform/core";
import { readBody } from "@/server/body";
import type { HttpContext } from "@/server/http-context";

// What the two endpoints that a browser navigates to have in common.

const MAX_FORM_BYTES = 16 * 1024;

export type OidcApp = AppRules & { oidc: OidcSettings };

export async function findOidcApp(core: Core, id: string): Promise<OidcApp | undefined> {
  const app = await findApp(core, id);
  return app?.oidc ? { ...app, oidc: app.oidc } : undefined;
}

export function invalidAppRequest(problem: string): Refusal {
  return new Refusal("app_request_invalid", { problem });
}

/** Has the browser send a form again as a GET, since a POST from another site carries no cookie. */
export async function repeatAsGet(http: HttpContext): Promise<void> {
  const form = new URLSearchParams(String(await readBody(http, { maxBytes: MAX_FORM_BYTES })));
  const location = `${http.url.pathname}?${form}`;
  http.response.writeHead(303, { location, "content-length": 0 }).end();
}
