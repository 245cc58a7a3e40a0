/** The characters of RFC 3986, except `#` and `*`. Such a URL is safe in a header as it is. */
const URL_CHARACTERS = /^[\w.~:/?[\]@!$&'()+,;=%-]+$/;
/** Schemes that a browser handles itself, so that no app could receive the answer. */
const BROWSER_SCHEME =
  /^(https?|wss?|ftp|file|data|blob|about|javascript|vbscript|view-source|filesystem|mailto):$/;

function parseUrl(text: string): URL | undefined {
  if (!URL_CHARACTERS.test(text) || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  return url.username || url.password ? undefined : url;
}

/** Whether the text is a whole http or https URL, with no password, fragment or wildcard. */
export function isWebUrl(text: string): boolean {
  return /^https?:\/\/[^/]/.test(text) && parseUrl(text) !== undefined;
}

/** Whether the text opens an installed app, as `org.example.app:/callback` does. */
export function isAppSchemeUrl(text: string): boolean {
  const url = parseUrl(text);
  // `localhost:3000/callback` parses too, but is a web URL whose scheme was left out.
  return url !== undefined && !BROWSER_SCHEME.test(url.protocol) && !/^\d/.test(url.pathname);
}

/** Splits `http://127.0.0.1:8400/done` around its port. */
const LOOPBACK_URL = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost))(?::\d{1,5})?([/?].*)?$/;

/** Whether the URL is exactly a registered one. A public client's loopback URL may name any port. */
export function isRegisteredRedirect(
  url: string,
  registered: string[],
  { publicClient }: { publicClient: boolean },
): boolean {
  const compared = (text: string): string =>
    publicClient ? text.replace(LOOPBACK_URL, "$1$2") : text;
  return registered.some((own) => compared(own) === compared(url));
}
