import { createTranslator } from "use-intl/core";
import { deriveAccentPalette } from "@/contract/accent-palette";
import { REASON_STATUS, type Refusal } from "@/contract/reasons";
import { escapeHtml } from "@/contract/text";
import { sharedCatalogues } from "@/i18n/catalogues";
import en from "@/i18n/en/apps.json";
import es from "@/i18n/es/apps.json";
import { sha256 } from "@/platform/crypto";
import { recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { readOrganisationForPage } from "@/server/organisation/for-pages";
import { readRequestLocale } from "@/server/request-locale";

const STYLE =
  "body{margin:0;display:grid;place-items:center;min-height:100vh;font:1rem/1.5 system-ui}main{max-width:28rem;padding:1.5rem;overflow-wrap:anywhere}img{max-width:100%;height:4rem;object-fit:contain;background:#fff;border-radius:.25rem}";

function toLinkStyle(colour: string | null): string {
  if (!colour) return "";
  const { light, dark } = deriveAccentPalette(colour);
  return `a{color:light-dark(${light.accent},${dark.accent})}`;
}

function toPolicy(style: string, appUrl: string): string {
  const hash = Buffer.from(sha256(style), "hex").toString("base64");
  return `default-src 'none'; style-src 'sha256-${hash}'; img-src ${appUrl}; frame-ancestors 'none'`;
}

/** Sends a refusal as an HTML page. It may be shown on an app's host, so it loads only the logo. */
export async function sendRefusalPage(
  http: HttpContext,
  refusal: Refusal,
  retryUrl?: string,
): Promise<void> {
  const { appUrl } = http.core.config;
  const { name, accentColour, helpLine, logoUrl } = await readOrganisationForPage(http.core);
  const style = STYLE + toLinkStyle(accentColour);
  const logo = logoUrl ? `<img src="${escapeHtml(appUrl + logoUrl)}" alt="">` : "";
  const help = helpLine ? `<p>${escapeHtml(helpLine)}</p>` : "";
  const locale = readRequestLocale(http);
  const messages = { ...sharedCatalogues[locale], apps: { en, es }[locale] };
  const t = createTranslator({ locale, messages });
  const sentence = t(`errors.${refusal.reason}`, refusal.details);
  const href = retryUrl ?? appUrl;
  const label = t(retryUrl ? "common.retry" : "apps.openPortero", { name });
  http.response.writeHead(REASON_STATUS[refusal.reason], {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": toPolicy(style, appUrl),
  });
  http.response.end(
    `<!doctype html><html lang="${locale}"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><title>${escapeHtml(name)}</title><style>${style}</style><main>${logo}<h1>${escapeHtml(name)}</h1><p>${escapeHtml(sentence)}</p><p><a href="${escapeHtml(href)}">${escapeHtml(label)}</a></p>${help}</main></html>`,
  );
}

export function showRefusal(http: HttpContext, error: unknown): Promise<void> {
  const refusal = toRefusal(error);
  recordRefusal(http, refusal, error);
  return sendRefusalPage(http, refusal);
}

/** Wraps a route that people navigate to, so that its errors are shown as a page, not as JSON. */
export function withErrorPage(
  handler: (http: HttpContext) => Promise<void>,
): (http: HttpContext) => Promise<void> {
  return (http) => handler(http).catch((error: unknown) => showRefusal(http, error));
}
