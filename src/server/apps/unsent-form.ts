import { Refusal } from "@/contract/reasons";
import { escapeHtml } from "@/contract/text";
import type { AppRules } from "@/core/apps/lookup";
import { type HttpContext, readHeader } from "@/server/http-context";
import { acceptsHtml, isRepeatable, readAppOrigin, SIGN_IN_PATH } from "./app-host";
import { sendPlainPage, toLink, toParagraph } from "./plain-page";

// A form that arrives without a session is answered in place, not redirected. The browser then
// still holds it, files included, and sends it again on a reload. Portero never sees its content.

const RESEND_SCRIPT = 'document.querySelector("button").onclick=()=>location.reload()';

/** The refusal of a request without a session, if it is a form that a person sent. */
export function findUnsentForm(http: HttpContext, app: AppRules | undefined): Refusal | undefined {
  if (isRepeatable(http) || !acceptsHtml(http)) return undefined;
  const sender = readHeader(http, "origin") ?? URL.parse(readHeader(http, "referer") ?? "")?.origin;
  // Under `Referrer-Policy: no-referrer`, a page's own form has the origin `null`.
  const isOwn =
    readHeader(http, "sec-fetch-site") === "same-origin" ||
    (!!sender && (sender === readAppOrigin(http) || app?.origins.includes(sender)));
  return new Refusal(isOwn ? "form_not_sent" : "form_from_other_site", app && { appId: app.id });
}

/** Says that the app's own form was not sent, and offers to send it after a sign-in. */
export function sendUnsentFormPage(http: HttpContext, { details }: Refusal): Promise<void> {
  const signInUrl = details.appId
    ? `${SIGN_IN_PATH}?${new URLSearchParams({ app: String(details.appId), for: "form" })}`
    : `${http.core.config.appUrl}/login`;
  return sendPlainPage(http, {
    status: 401,
    script: RESEND_SCRIPT,
    // Only the app's own form leads here, so another site cannot choose what the button sends.
    mayBeFramed: true,
    render: (t) =>
      [
        toParagraph(t("errors.form_not_sent")),
        toParagraph(t("apps.unsentForm.kept")),
        `<ol><li>${toLink(signInUrl, t("apps.unsentForm.signIn"), "_blank")}</li>`,
        `<li><button>${escapeHtml(t("apps.unsentForm.resend"))}</button></li></ol>`,
      ].join(""),
  });
}

/** Another site's form is never offered again: as the user, it would be a forged request. */
export function sendForeignFormPage(http: HttpContext): Promise<void> {
  return sendPlainPage(http, {
    status: 401,
    mayBeFramed: true,
    render: (t) =>
      `${toParagraph(t("errors.form_from_other_site"))}<p>${toLink("/", t("apps.unsentForm.openApp"))}</p>`,
  });
}
