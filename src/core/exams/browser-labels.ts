import type { BrowserLabel } from "@/contract/sign-in";
import { describeBrowser } from "@/platform/client";

export type DescribeBrowser = (userAgent: string | null) => BrowserLabel;

/** Parses each user agent once. That is slow, and a room has few different ones. */
export function createBrowserDescriber(): DescribeBrowser {
  const known = new Map<string | null, BrowserLabel>();
  return (userAgent) => {
    const label = known.get(userAgent) ?? describeBrowser(userAgent);
    known.set(userAgent, label);
    return label;
  };
}
