import type { IncomingMessage } from "node:http";
import ipaddr from "ipaddr.js";
import { MAX_USER_AGENT_LENGTH } from "@/contract/limits";
import { type Client, normaliseIp } from "@/platform/client";

type Range = [ipaddr.IPv4 | ipaddr.IPv6, number];

function parseRange(text: string): Range {
  if (text.includes("/")) return ipaddr.parseCIDR(text);
  const ip = ipaddr.process(text);
  return [ip, ip.kind() === "ipv4" ? 32 : 128];
}

/** Removes the port that some proxies add: `1.2.3.4:5678` is `1.2.3.4`, `[::1]:5678` is `::1`. */
function withoutPort(hop: string): string {
  return /^\[(.+)\](?::\d+)?$/.exec(hop)?.[1] ?? /^([\d.]+):\d+$/.exec(hop)?.[1] ?? hop;
}

export function createClientReader(trustedProxies: string[]): (request: IncomingMessage) => Client {
  const ranges = trustedProxies.map(parseRange);
  const peers = new WeakMap<object, string>();

  function isTrusted(text: string): boolean {
    if (ranges.length === 0) return false;
    const ip = ipaddr.parse(text);
    return ranges.some(([base, bits]) => base.kind() === ip.kind() && ip.match(base, bits));
  }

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
