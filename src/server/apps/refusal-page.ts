import { createTranslator } from "use-intl/core";
import { REASON_STATUS, type Refusal } from "@/contract/reasons";
import { escapeHtml } from "@/contract/text";
import { sharedCatalogues } from "@/i18n/catalogues";
import en from "@/i18n/en/apps.json";
import es from "@/i18n/es/apps.json";
import { sha256 } from "@/platform/crypto";
import { recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { readRequestLocale } from "@/server/request-locale";

const STYLE =
  "body{margin:0;display:grid;place-items:center;min-height:100vh;font:1rem/1.5 system-ui}main{max-width:28rem;padding:1.5rem}";
const STYLE_HASH = Buffer.from(sha256(STYLE), "hex").toString("base64");
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; frame-ancestors 'none'`;

/** Sends a refusal as an HTML page. It loads no other file, as it may be shown on an app's host. */
export function sendRefusalPage(http: HttpContext, refusal: Refusal, retryUrl?: string): void {
  const locale = readRequestLocale(http);
  const messages = { ...sharedCatalogues[locale], apps: { en, es }[locale] };
  const t = createTranslator({ locale, messages });
  const sentence = t(`errors.${refusal.reason}`, refusal.details);
  const href = retryUrl ?? http.core.config.appUrl;
  const label = t(retryUrl ? "common.retry" : "apps.openPortero");
  http.response.writeHead(REASON_STATUS[refusal.reason], {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": POLICY,
  });
  http.response.end(
    `<!doctype html><html lang="${locale}"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><title>Portero</title><style>${STYLE}</style><main><h1>Portero</h1><p>${escapeHtml(sentence)}</p><p><a href="${escapeHtml(href)}">${escapeHtml(label)}</a></p></main></html>`,
  );
}

export function showRefusal(http: HttpContext, error: unknown): void {
  const refusal = toRefusal(error);
  recordRefusal(http, refusal, error);
  sendRefusalPage(http, refusal);
}

/** Wraps a route that people navigate to, so that its errors are shown as a page, not as JSON. */
export function withErrorPage(
  handler: (http: HttpContext) => Promise<void>,
): (http: HttpContext) => Promise<void> {
  return (http) => handler(http).catch((error: unknown) => showRefusal(http, error));
}
