import { isRegisteredOrigin } from "@/core/apps/lookup";
import type { Core } from "@/platform/core";

/** Where to go after signing in: Portero's own path, a registered app's page, or else home. */
export async function safeReturnUrl(
  core: Core,
  wanted: string | null | undefined,
): Promise<string> {
  const { appUrl } = core.config;
  const url = wanted ? URL.parse(wanted, appUrl) : null;
  // A blob: URL has the origin of the URL inside it.
  if (!url || !/^https?:$/.test(url.protocol)) return "/";
  const path = url.pathname + url.search + url.hash;
  // A browser would read a path that starts with two slashes as another host.
  if (url.origin === appUrl) return path.startsWith("//") ? "/" : path;
  return (await isRegisteredOrigin(core, url.origin)) ? url.origin + path : "/";
}
