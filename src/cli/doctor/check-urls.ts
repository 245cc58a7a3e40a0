import { SECOND_MS } from "@/platform/clock";
import type { Config } from "@/platform/env";
import { type Finding, failed, ok, warning } from "./finding";

/** Such as "localhost", "app.localhost", "127.0.0.1", "::1" and "[::1]". */
const LOOPBACK = /^(localhost|.+\.localhost|127\.\d+\.\d+\.\d+|\[?::1\]?)$/;

export function checkAppUrl({ appUrl, host, port }: Config): Finding {
  const url = new URL(appUrl);
  const isLocal = LOOPBACK.test(url.hostname);
  if (!isLocal && url.protocol === "http:") {
    return warning(
      "APP_URL",
      `${appUrl} sends passwords and cookies unencrypted, and passkeys need https: put a TLS proxy in front and give its https URL.`,
    );
  }
  if (isLocal && !LOOPBACK.test(host)) {
    return warning(
      "APP_URL",
      `Portero listens on ${host}:${port} but accepts browsers only at ${appUrl}: set APP_URL to the URL that people type.`,
    );
  }
  return ok("APP_URL", `People sign in at ${appUrl}.`);
}

export function checkProxy({ appUrl, host, port, trustedProxies }: Config): Finding {
  if (trustedProxies.some((range) => /\/0+$/.test(range))) {
    return failed(
      "proxy",
      "TRUSTED_PROXIES includes every IP address, so any client can claim to be anywhere: list only your proxies.",
    );
  }
  if (trustedProxies.length > 0) {
    return ok("proxy", `X-Forwarded-For is believed from ${trustedProxies.join(", ")}.`);
  }
  const url = new URL(appUrl);
  // Portero itself speaks only plain HTTP, and only on its own host and port.
  const isDirect =
    url.protocol === "http:" &&
    Number(url.port || 80) === port &&
    (LOOPBACK.test(url.hostname) || !LOOPBACK.test(host));
  if (isDirect) return ok("proxy", "None is trusted, and APP_URL needs none.");
  return warning(
    "proxy",
    `${appUrl} does not lead straight to ${host}:${port}, so everybody would share the proxy's IP address and its sign-in delays: set TRUSTED_PROXIES to that IP address or, with no proxy, correct APP_URL, HOST or PORT.`,
  );
}

export async function checkServing({ appUrl }: Config): Promise<Finding> {
  const url = `${appUrl}/readyz`;
  try {
    const signal = AbortSignal.timeout(5 * SECOND_MS);
    const { status } = await fetch(url, { signal, redirect: "manual" });
    if (status === 200) return ok("server", `It is ready at ${appUrl}.`);
    return warning(
      "server",
      `${url} answers ${status}: check the proxy's target and Portero's log.`,
    );
  } catch (error) {
    const { cause, name } = error as Error;
    const code = (cause as NodeJS.ErrnoException | undefined)?.code ?? name;
    return warning(
      "server",
      `${appUrl} cannot be reached (${code}): run \`portero start\` or, if it runs, check DNS, the proxy and its certificate.`,
    );
  }
}
