import { REASON_STATUS, type Refusal } from "@/contract/reasons";
import { recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { sendPlainPage, toLink, toParagraph } from "./plain-page";

/** Sends a refusal as an HTML page, which also shows inside an app's frame. */
export function sendRefusalPage(
  http: HttpContext,
  refusal: Refusal,
  retryUrl?: string,
): Promise<void> {
  return sendPlainPage(http, {
    status: REASON_STATUS[refusal.reason],
    mayBeFramed: true,
    render(t, name) {
      const label = t(retryUrl ? "common.retry" : "apps.openPortero", { name });
      const link = toLink(retryUrl ?? http.core.config.appUrl, label);
      return `${toParagraph(t(`errors.${refusal.reason}`, refusal.details))}<p>${link}</p>`;
    },
  });
}

function showRefusal(http: HttpContext, error: unknown): Promise<void> {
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
