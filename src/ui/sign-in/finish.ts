import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import { api } from "@/ui/api/client";
import { CookieBlocked } from "@/ui/api/failure";

/** The URL in the page's `next` parameter if the server allows it, else "/". */
async function findReturnUrl(): Promise<string> {
  const next = new URLSearchParams(location.search).get("next");
  if (!next || next.length > MAX_RETURN_URL_LENGTH) return "/";
  return (await api.auth.returnAddress.query({ next }).catch(() => ({ url: "/" }))).url;
}

/** Leaves for the private pages. It never settles, so the form stays busy until they load. */
export async function finishSignIn(destination?: string): Promise<never> {
  const [status, returnUrl] = await Promise.all([api.auth.status.query(), findReturnUrl()]);
  // Going on without a cookie would bounce straight back here, with no explanation.
  if (!status.user && !status.ended) throw new CookieBlocked();
  location.replace(destination ?? returnUrl);
  return new Promise(() => undefined);
}
