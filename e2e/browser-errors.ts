import type { BrowserContext } from "playwright/test";

// The console's line for a 4xx from the API, which appears even when the page expects it:
// "Failed to load resource: the server responded with a status of 401 (…) http://…/api/trpc/…"
const EXPECTED_REFUSAL = /^Failed to load resource: .* status of 4\d\d .*\/api\//;

/** Collects console errors, uncaught exceptions and Content Security Policy violations. */
export function createErrorCollector() {
  const errors: string[] = [];
  const allowed = [EXPECTED_REFUSAL];
  return {
    async watch(context: BrowserContext) {
      context.on("weberror", (failure) => errors.push(`Uncaught ${failure.error().stack}`));
      context.on("console", (message) => {
        if (message.type() === "error") errors.push(`${message.text()} ${message.location().url}`);
      });
      await context.addInitScript(() =>
        addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI }) =>
          console.error(`CSP violation: ${violatedDirective} ${blockedURI}`),
        ),
      );
    },
    allow: (pattern: RegExp) => void allowed.push(pattern),
    unexpected: () => errors.filter((text) => !allowed.some((pattern) => pattern.test(text))),
  };
}
