import { createTranslator } from "use-intl/core";
import { deriveAccentPalette } from "@/contract/accent-palette";
import { escapeHtml } from "@/contract/text";
import { sharedCatalogues } from "@/i18n/catalogues";
import en from "@/i18n/en/apps.json";
import es from "@/i18n/es/apps.json";
import type { Locale } from "@/i18n/locale";
import { sha256 } from "@/platform/crypto";
import type { HttpContext } from "@/server/http-context";
import { readOrganisationForPage } from "@/server/organisation/for-pages";
import { readRequestLocale } from "@/server/request-locale";

const STYLE =
  "body{margin:0;display:grid;place-items:center;min-height:100vh;font:1rem/1.5 system-ui}main{max-width:28rem;padding:1.5rem;overflow-wrap:anywhere}img{max-width:100%;height:4rem;object-fit:contain;background:#fff;border-radius:.25rem}li{margin:.75rem 0}button{font:inherit;padding:.375rem 1rem;cursor:pointer}";

type Messages = (typeof sharedCatalogues)["en"] & { apps: typeof en };
type Translator = ReturnType<typeof createTranslator<Messages>>;

type PlainPage = {
  status: number;
  /** Returns the HTML below the heading. It must escape every text. */
  render(t: Translator, organisationName: string): string;
  script?: string;
  /** Not for a page with a button that another site could gain by having someone press. */
  mayBeFramed?: boolean;
};

export function createPageTranslator(locale: Locale): Translator {
  const messages = { ...sharedCatalogues[locale], apps: { en, es }[locale] };
  return createTranslator<Messages>({ locale, messages });
}

function toLinkStyle(colour: string | null): string {
  if (!colour) return "";
  const { light, dark } = deriveAccentPalette(colour);
  return `a{color:light-dark(${light.accent},${dark.accent})}`;
}

function toHashSource(text: string): string {
  return `'sha256-${Buffer.from(sha256(text), "hex").toString("base64")}'`;
}

export function toParagraph(text: string): string {
  return `<p>${escapeHtml(text)}</p>`;
}

/** A link that leaves any frame, because the sign-in page cannot be shown in one. */
export function toLink(href: string, label: string, target: "_top" | "_blank" = "_top"): string {
  return `<a href="${escapeHtml(href)}" target="${target}">${escapeHtml(label)}</a>`;
}

/** Sends a page without Next.js. It may be shown on an app's host, so it loads only the logo. */
export async function sendPlainPage(
  http: HttpContext,
  { status, render, script, mayBeFramed }: PlainPage,
): Promise<void> {
  const { appUrl } = http.core.config;
  const { name, accentColour, helpLine, logoUrl } = await readOrganisationForPage(http.core);
  const style = STYLE + toLinkStyle(accentColour);
  const logo = logoUrl ? `<img src="${escapeHtml(appUrl + logoUrl)}" alt="">` : "";
  const help = helpLine ? toParagraph(helpLine) : "";
  const locale = readRequestLocale(http);
  const content = render(createPageTranslator(locale), name);
  const policy = [
    `default-src 'none'; style-src ${toHashSource(style)}; img-src ${appUrl}`,
    script && `script-src ${toHashSource(script)}`,
    !mayBeFramed && "frame-ancestors 'none'",
  ];
  http.response.writeHead(status, {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": policy.filter(Boolean).join("; "),
  });
  http.response.end(
    `<!doctype html><html lang="${locale}"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark"><title>${escapeHtml(name)}</title><style>${style}</style><main>${logo}<h1>${escapeHtml(name)}</h1>${content}${help}</main>${script ? `<script>${script}</script>` : ""}</html>`,
  );
}
