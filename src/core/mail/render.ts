import { createTranslator } from "use-intl/core";
import { deriveAccentPalette } from "@/contract/accent-palette";
import { DEFAULT_ORGANISATION, type Organisation } from "@/contract/organisation";
import { escapeHtml } from "@/contract/text";
import en from "@/i18n/en/mailTemplates.json";
import es from "@/i18n/es/mailTemplates.json";
import type { Locale } from "@/i18n/locale";

export type Template = keyof (typeof en)["templates"];

export type Mail = {
  to: { email: string | null; name: string; locale: Locale | null };
  template: Template;
  values?: Record<string, string | number>;
  /** A path on Portero. It becomes the message's button. */
  path?: string;
  /** A code or password, which is shown on its own line so that it is easy to copy. */
  code?: string;
};

type Rendered = { subject: string; text: string; html: string };

/** The Content-ID under which the sender attaches the logo. */
export const LOGO_CID = "logo@portero";

/** The logo and the name above the message. Nothing for an installation that has set neither. */
function renderHeader({ name, logoUrl }: Organisation): string {
  const logo = logoUrl
    ? `<p style="margin:0 0 8px"><img src="cid:${LOGO_CID}" alt="" height="48"></p>`
    : "";
  if (name === DEFAULT_ORGANISATION.name) return logo;
  return `${logo}<p style="margin:0 0 24px;font-weight:600">${escapeHtml(name)}</p>`;
}

export function renderMail(
  { to, template, values, path, code }: Mail,
  appUrl: string,
  organisation: Organisation,
): Rendered {
  const { accentColour, helpLine } = organisation;
  const buttonColour = accentColour ? deriveAccentPalette(accentColour).light.accent : "#1f1d1a";
  const locale = to.locale ?? "en";
  const t = createTranslator({ locale, messages: { en, es }[locale] });
  const part = (name: "subject" | "body" | "action" | "note"): string =>
    t(`templates.${template}.${name}`, { ...values, organisation: organisation.name });
  const link = appUrl + (path ?? "/account");
  const greeting = t("greeting", { name: to.name });
  const footer = t("footer", { appUrl, organisation: organisation.name });

  const text = [
    greeting,
    part("body"),
    code,
    `${part("action")}:\n${link}`,
    part("note"),
    helpLine,
    footer,
  ];
  const html = `<!doctype html>
<html lang="${locale}"><body style="margin:0;padding:24px;background:#f6f4f0;color:#1f1d1a;font:16px/1.5 system-ui,sans-serif">
<div style="max-width:520px;margin:auto;padding:32px;background:#fff;border-radius:12px">
${renderHeader(organisation)}<h1 style="margin:0 0 16px;font-size:20px">${escapeHtml(part("subject"))}</h1>
<p>${escapeHtml(greeting)}</p>
<p>${escapeHtml(part("body"))}</p>
${code ? `<p style="padding:12px;background:#f6f4f0;font:18px monospace">${escapeHtml(code)}</p>` : ""}
<p><a href="${escapeHtml(link)}" style="display:inline-block;padding:10px 20px;background:${buttonColour};color:#fff;border-radius:8px;text-decoration:none">${escapeHtml(part("action"))}</a></p>
<p style="color:#5f5a52;font-size:14px">${escapeHtml(part("note"))}</p>
${helpLine ? `<p style="color:#5f5a52;font-size:14px">${escapeHtml(helpLine)}</p>` : ""}
<p style="color:#5f5a52;font-size:12px">${escapeHtml(footer)}</p>
</div></body></html>`;
  return { subject: part("subject"), text: text.filter(Boolean).join("\n\n"), html };
}
