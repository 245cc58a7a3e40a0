import { createTranslator } from "use-intl/core";
import { REASON_STATUS, type Refusal } from "@/contract/reasons";
import { escapeHtml } from "@/contract/text";
import { catalogues } from "@/i18n/catalogues";
import { sha256 } from "@/platform/crypto";
import { noteRefusal, toRefusal } from "@/server/errors";
import { visitorLocale } from "@/server/page-gate";
import type { Visit } from "@/server/visit";

const STYLE =
  "body{margin:0;display:grid;place-items:center;min-height:100vh;font:1rem/1.5 system-ui}main{max-width:28rem;padding:1.5rem}";
const STYLE_HASH = Buffer.from(sha256(STYLE), "hex").toString("base64");
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; frame-ancestors 'none'`;

/** A page that needs no other file, because it may be shown on an app's host. */
export function sendRefusalPage(visit: Visit, refusal: Refusal, retryAddress?: string): void {
  const locale = visitorLocale(visit);
  const t = createTranslator({ locale, messages: catalogues[locale] });
  const sentence = t(`errors.${refusal.reason}`, refusal.details);
  const href = retryAddress ?? visit.core.config.appUrl;
  const label = t(retryAddress ? "common.retry" : "apps.openPortero");
  visit.response.writeHead(REASON_STATUS[refusal.reason], {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": POLICY,
  });
  visit.response.end(
    `<!doctype html><html lang="${locale}"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><title>Portero</title><style>${STYLE}</style><main><h1>Portero</h1><p>${escapeHtml(sentence)}</p><p><a href="${escapeHtml(href)}">${escapeHtml(label)}</a></p></main></html>`,
  );
}

export function showRefusal(visit: Visit, error: unknown): void {
  const refusal = toRefusal(error);
  noteRefusal(visit, refusal, error);
  sendRefusalPage(visit, refusal);
}

/** For a route that people reach by navigating, where JSON would tell them little. */
export function asPage(handler: (visit: Visit) => Promise<void>): (visit: Visit) => Promise<void> {
  return (visit) => handler(visit).catch((error: unknown) => showRefusal(visit, error));
}
