import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { parseSetCookie } from "cookie";

type Sending = { method?: string; headers?: Record<string, string>; body?: string };

/** A client with a cookie jar for each host name. Whatever the name, it connects to loopback. */
export function createSiteBrowser(port: number) {
  const jars = new Map<string, Map<string, string>>();

  function cookiesOf(url: string) {
    const { host } = new URL(url);
    if (!jars.has(host)) jars.set(host, new Map());
    return jars.get(host)!;
  }

  async function send(url: string, { method, headers, body }: Sending = {}) {
    const { host, origin } = new URL(url);
    // The path is sent as it was written, with any dot segments.
    const path = url.slice(origin.length) || "/";
    const jar = cookiesOf(url);
    const cookie = [...jar].map(([name, value]) => `${name}=${value}`).join("; ");
    const target = { host: "127.0.0.1", port, path, method, agent: false };
    const sent = request({ ...target, headers: { host, cookie, ...headers } }).end(body);
    const [response] = await once(sent, "response");
    for (const line of response.headers["set-cookie"] ?? []) {
      const { name, value = "" } = parseSetCookie(line);
      jar.set(name, value);
    }
    const { statusCode: status, headers: received } = response;
    return { url, status, headers: received, body: await text(response) };
  }

  /** Follows redirects. */
  async function open(url: string, hopsLeft = 10): ReturnType<typeof send> {
    const answer = await send(url);
    if (answer.status !== 302 || hopsLeft === 0) return answer;
    return open(new URL(answer.headers.location, url).href, hopsLeft - 1);
  }

  function post(url: string, input: object = {}) {
    const headers = { "content-type": "application/json", origin: new URL(url).origin };
    return send(url, { method: "POST", headers, body: JSON.stringify(input) });
  }

  return { cookiesOf, send, open, post };
}
