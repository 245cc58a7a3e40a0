import { isHttps } from "./cookies";
import type { HttpContext } from "./http-context";

/** Sets the headers of every answer. Pages replace the CSP, and static files the caching. */
export function setSecurityHeaders({ core, response, requestId }: HttpContext): void {
  response.setHeader("x-request-id", requestId);
  response.setHeader("cache-control", "no-store");
  response.setHeader("x-content-type-options", "nosniff");
  response.setHeader("referrer-policy", "same-origin");
  response.setHeader("content-security-policy", "default-src 'none'; frame-ancestors 'none'");
  if (isHttps(core)) response.setHeader("strict-transport-security", "max-age=31536000");
}

export function pageSecurityPolicy(nonce: string, dev: boolean): string {
  return [
    "default-src 'self'",
    // Hot reloading needs eval and inline styles.
    `script-src 'self' 'nonce-${nonce}' 'strict-dynamic'${dev ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${dev ? "'unsafe-inline'" : `'nonce-${nonce}'`}`,
    "style-src-attr 'unsafe-inline'",
    "img-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}
