import type { Core } from "@/platform/core";

/** Where to go after signing in: a path on Portero, and the home page for anything else. */
export function safeReturnAddress(core: Core, wanted: string | null | undefined): string {
  const { appUrl } = core.config;
  const url = wanted ? URL.parse(wanted, appUrl) : null;
  // A browser would read a path that starts with two slashes as another host.
  const ours = url?.origin === appUrl && /^\/(?!\/)/.test(url.pathname) && url.protocol !== "blob:";
  return ours ? url.pathname + url.search + url.hash : "/";
}
