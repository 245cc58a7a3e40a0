import { REASON_STATUS, type Reason, Refusal } from "@/contract/reasons";
import { type HttpContext, readHeader } from "@/server/http-context";
import { removeHstsHeader } from "./app-host";
import { sendRefusalPage } from "./refusal-page";
import { sendForeignFormPage, sendUnsentFormPage } from "./unsent-form";

// nginx can read the headers of a check's answer, but not its body. To show a person the page, it
// sends these two headers back in a second request.

export function describeRefusalInHeaders({ response }: HttpContext, refusal: Refusal): void {
  const details = Object.entries(refusal.details).map(([name, value]) => [name, String(value)]);
  response.setHeader("Portero-Reason", refusal.reason);
  response.setHeader("Portero-Details", new URLSearchParams(details).toString());
}

/** Shows a person why a guarded app's proxy did not let their request through. */
export function showProxyRefusal(http: HttpContext, refusal: Refusal): Promise<void> {
  if (refusal.reason === "form_not_sent") return sendUnsentFormPage(http, refusal);
  if (refusal.reason === "form_from_other_site") return sendForeignFormPage(http);
  return sendRefusalPage(http, refusal);
}

function isReason(text: string): text is Reason {
  return Object.hasOwn(REASON_STATUS, text);
}

/** Reads the refusal from headers, which a link cannot set. */
export function serveRefusalPage(http: HttpContext): Promise<void> {
  removeHstsHeader(http);
  const reason = readHeader(http, "portero-reason") ?? "";
  if (!isReason(reason)) throw new Refusal("not_found");
  const details = Object.fromEntries(new URLSearchParams(readHeader(http, "portero-details")));
  if (/^\d+$/.test(details.retryAfterSeconds ?? "")) {
    http.response.setHeader("retry-after", Number(details.retryAfterSeconds));
  }
  return showProxyRefusal(http, new Refusal(reason, details));
}
