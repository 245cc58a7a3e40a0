import Bowser from "bowser";
import ipaddr from "ipaddr.js";
import type { BrowserLabel } from "@/contract/sign-in";

/** Where a request came from. */
export type Client = { ip: string; userAgent: string };

/** The canonical form of an IP address, or nothing if it is not one. IPv4-mapped becomes IPv4. */
export function normaliseIp(text: string): string | undefined {
  const bare = text.replace(/%.*$/, "");
  const valid = ipaddr.IPv4.isValidFourPartDecimal(bare) || ipaddr.IPv6.isValid(bare);
  return valid ? ipaddr.process(bare).toString() : undefined;
}

/**
 * What is compared and counted: an IPv4 address, or the /64 within which an IPv6 host moves freely.
 */
export function networkOf(ip: string): string {
  if (!ip.includes(":")) return ip;
  const { parts } = ipaddr.IPv6.parse(ip);
  return `${new ipaddr.IPv6([...parts.slice(0, 4), 0, 0, 0, 0])}/64`;
}

/** Roughly the range of one internet provider: a /16 of IPv4, or a /32 of IPv6. */
export function ispRangeOf(ip: string): string {
  return ip.split(/[.:]/, 2).join(ip.includes(":") ? ":" : ".");
}

/** The client that a row records. Its column keeps the released name `address`. */
export function toClient(row: { address: string; userAgent: string }): Client {
  return { ip: row.address, userAgent: row.userAgent };
}

/** A user agent without its version numbers, so that an update is not another browser. */
export function browserFamily(userAgent: string): string {
  return userAgent.replace(/\d[\d._]*/g, "");
}

export function describeBrowser(userAgent: string | null): BrowserLabel {
  if (!userAgent) return { browser: null, os: null };
  const parser = Bowser.getParser(userAgent, true);
  return { browser: parser.getBrowserName().slice(0, 40) || null, os: parser.getOSName() || null };
}
