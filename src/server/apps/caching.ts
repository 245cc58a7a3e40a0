import { type HttpContext, readHeader } from "@/server/http-context";

const ASSET_DESTINATION = /^(script|style|image|font|audio|video|track)$/;
/** Over plain http, browsers name no destination. */
const ASSET_TYPE = /^(image\/|text\/css)/;

/**
 * The `Cache-Control` for an answer to a signed-in user, if the app sends none. Browsers would keep
 * it for a time of their own choosing. Pages and data are not stored at all, because Back asks
 * nobody, and an app's 304 would show them to the next user.
 */
export function suggestCaching(http: HttpContext): string {
  const destination = readHeader(http, "sec-fetch-dest");
  const isAsset = destination
    ? ASSET_DESTINATION.test(destination)
    : ASSET_TYPE.test(readHeader(http, "accept") ?? "");
  return isAsset ? "private, no-cache" : "no-store";
}
