import type { IncomingMessage } from "node:http";
import { MAX_USER_AGENT_LENGTH } from "@/contract/limits";
import { type Client, normaliseIp } from "@/platform/client";
import { isInRanges, parseRange } from "@/platform/networks";

/** Removes the port that some proxies add: `1.2.3.4:5678` is `1.2.3.4`, `[::1]:5678` is `::1`. */
function withoutPort(hop: string): string {
  return /^\[(.+)\](?::\d+)?$/.exec(hop)?.[1] ?? /^([\d.]+):\d+$/.exec(hop)?.[1] ?? hop;
}

export function createClientReader(trustedProxies: string[]): (request: IncomingMessage) => Client {
  const ranges = trustedProxies.map(parseRange);
  const peers = new WeakMap<object, string>();

  const isTrusted = (ip: string): boolean => ranges.length > 0 && isInRanges(ip, ranges);

  return ({ socket, headers }) => {
    let ip = peers.get(socket) ?? normaliseIp(socket.remoteAddress ?? "") ?? "0.0.0.0";
    peers.set(socket, ip);
    // Read from the right, and stop at the first untrusted IP address: the rest may be forged.
    const hops = headers["x-forwarded-for"]?.toString().split(",") ?? [];
    while (hops.length > 0 && isTrusted(ip)) {
      const earlier = normaliseIp(withoutPort(hops.pop()?.trim() ?? ""));
      if (!earlier) break;
      ip = earlier;
    }
    return { ip, userAgent: headers["user-agent"]?.slice(0, MAX_USER_AGENT_LENGTH) ?? "" };
  };
}
