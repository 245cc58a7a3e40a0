import ipaddr from "ipaddr.js";
import { networkOf } from "./client";

type Range = [ipaddr.IPv4 | ipaddr.IPv6, number];

const IPV4_MAPPED_BITS = 96;

/** Reads `10.1.0.0/16`, or one IP address. An IPv4-mapped range becomes IPv4, as clients' addresses do. */
export function parseRange(text: string): Range {
  if (!text.includes("/")) {
    const ip = ipaddr.process(text);
    return [ip, ip.kind() === "ipv4" ? 32 : 128];
  }
  const [base, bits] = ipaddr.parseCIDR(text);
  const isMapped = base instanceof ipaddr.IPv6 && base.isIPv4MappedAddress();
  return isMapped && bits >= IPV4_MAPPED_BITS
    ? [base.toIPv4Address(), bits - IPV4_MAPPED_BITS]
    : [base, bits];
}

export function isInRanges(text: string, ranges: Range[]): boolean {
  const ip = ipaddr.parse(text);
  return ranges.some(([base, bits]) => base.kind() === ip.kind() && ip.match(base, bits));
}

/**
 * The likely network of the room that a client is in. Behind a public IPv4 address a whole site
 * shares that address. On a private network each computer has its own, usually within one /24.
 */
export function roomNetworkOf(text: string): string {
  const ip = ipaddr.parse(text);
  if (!(ip instanceof ipaddr.IPv4) || ip.range() !== "private") return networkOf(text);
  return `${ip.octets.slice(0, 3).join(".")}.0/24`;
}
