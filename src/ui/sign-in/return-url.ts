import { MAX_PROVIDER_RETURN_BYTES } from "@/contract/limits";
import { api } from "@/ui/api/client";

/** Both the value of `next` while the URL waits in this tab's storage, and its key there. */
const KEPT = "portero-return-url";

/**
 * The URL in the page's `next` parameter, with its fragment. No server sees a fragment: browsers
 * carry it along each redirect, so it arrives as this page's own.
 */
function readWantedUrl(): string | undefined {
  const next = new URLSearchParams(location.search).get("next") ?? "";
  // Without `next`, the fragment is this page's alone, and may be a mailed link's secret.
  if (!next) return undefined;
  if (next !== KEPT) return next.includes("#") ? next : next + location.hash;
  try {
    return sessionStorage.getItem(KEPT) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Returns the `next` for a trip to the identity provider, which carries only a short, plain URL. */
export function keepReturnUrl(): string | undefined {
  const wanted = readWantedUrl();
  if (!wanted) return undefined;
  const fits = new Blob([JSON.stringify(wanted)]).size <= MAX_PROVIDER_RETURN_BYTES;
  if (fits && !wanted.includes("#")) return wanted;
  try {
    sessionStorage.setItem(KEPT, wanted);
    return KEPT;
  } catch {
    // Storage is switched off or full.
    return wanted.split("#")[0];
  }
}

/** The URL to return to if it is on this origin or a registered app's, else "/". */
export async function findReturnUrl(): Promise<string> {
  try {
    const { protocol, origin, pathname, search, hash } = new URL(
      readWantedUrl() ?? "/",
      location.origin,
    );
    // A blob: URL has the origin of the URL inside it.
    if (!/^https?:$/.test(protocol)) return "/";
    const url = origin + pathname + search + hash;
    if (origin === location.origin) return pathname.startsWith("//") ? "/" : url;
    // Only the origin is asked about, because the whole URL may not fit in another one.
    const allowed = await api.auth.returnAddress.query({ next: origin });
    return allowed.url === "/" ? "/" : url;
  } catch {
    return "/";
  }
}
