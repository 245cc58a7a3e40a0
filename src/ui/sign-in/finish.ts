import { api } from "@/ui/api/client";
import { CookieBlocked } from "@/ui/api/failure";
import { findReturnUrl } from "./return-url";

/** Leaves for the private pages. It never settles, so the form stays busy until they load. */
export async function finishSignIn(destination?: string): Promise<never> {
  const [status, returnUrl] = await Promise.all([api.auth.status.query(), findReturnUrl()]);
  // Going on without a cookie would bounce straight back here, with no explanation.
  if (!status.user && !status.ended) throw new CookieBlocked();
  // A pupil who goes straight on to an app would not see the notice on Portero's own pages.
  const skipsNotice =
    status.exam && new URL(returnUrl, location.origin).href !== `${location.origin}/`;
  location.replace(
    destination ?? (skipsNotice ? `/auth/exam${location.search}${location.hash}` : returnUrl),
  );
  return new Promise(() => undefined);
}
