const MAX_ORIGIN_LENGTH = 300;

// Matches `exam.example.org` or `[::1]`. Stricter than a URL's host, which may hold `*`, `$` or
// `;`, because origins go into proxy configuration.
const HOST = /^([a-z0-9_-]+(\.[a-z0-9_-]+)*|\[[0-9a-f:]+\])$/;

/** The origin as a browser writes it, or nothing if the text is not exactly one web origin. */
export function parseOrigin(text: string): string | undefined {
  if (!/^https?:\/\/[^\s@]+$/i.test(text.trim()) || !URL.canParse(text)) return undefined;
  const { origin, href, hostname } = new URL(text);
  const bare = href === `${origin}/` && origin.length <= MAX_ORIGIN_LENGTH;
  return bare && HOST.test(hostname) ? origin : undefined;
}
