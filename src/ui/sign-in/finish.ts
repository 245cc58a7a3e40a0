import { api } from "@/ui/api/client";
import { CookieBlocked } from "@/ui/api/failure";
import { findReturnUrl } from "./return-url";

/** Leaves for the private pages. It never settles, so the form stays busy until they load. */
export async function finishSignIn(destination?: string): Promise<never> {
  const [status, returnUrl] = await Promise.all([api.auth.status.query(), findReturnUrl()]);
  // Going on without a cookie would bounce straight back here, with no explanation.
  if (!status.user && !status.ended) throw new CookieBlocked();
  location.replace(destination ?? returnUrl);
  return new Promise(() => undefined);
}
