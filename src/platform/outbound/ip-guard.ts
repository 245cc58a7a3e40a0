import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

// Private and loopback IPs are allowed, because that is where a school's apps live.
const FORBIDDEN_RANGES = [
  // Link-local, which holds most clouds' metadata services.
  "169.254.0.0/16",
  "fe80::/10",
  // The metadata services outside it.
  "100.100.100.200/32", // Alibaba
  "168.63.129.16/32", // Azure
  "192.0.0.192/32", // Oracle
  "fd00:c1::a9fe:a9fe/128", // Oracle
  "fd00:ec2::/32", // AWS
  "fd20:ce::254/128", // Google
  "fd00:a9fe:a9fe::1/128", // Akamai
  "fd00:42::42/128", // Scaleway
  // Not one host: unspecified, multicast and broadcast.
  "0.0.0.0/8",
  "224.0.0.0/4",
  "255.255.255.255/32",
  "::/128",
  "ff00::/8",
].map((range) => ipaddr.parseCIDR(range));

/** IPv6 ranges that lead to an IPv4 address, with the places of its four bytes. */
const IPV4_CARRIERS = (
  [
    ["::ffff:0:0/96", [12, 13, 14, 15]], // Mapped
    ["::/96", [12, 13, 14, 15]], // Compatible
    ["::ffff:0:0:0/96", [12, 13, 14, 15]], // Translated
    ["64:ff9b::/96", [12, 13, 14, 15]], // NAT64
    ["2002::/16", [2, 3, 4, 5]], // 6to4
  ] as const
).map(([range, places]) => ({ range: ipaddr.parseCIDR(range), places }));
/** A local NAT64 prefix may have any of these lengths: 48, 56, 64 or 96 (RFC 6052 and 8215). */
const LOCAL_NAT64 = ipaddr.parseCIDR("64:ff9b:1::/48");
const LOCAL_NAT64_PLACES = [
  [6, 7, 9, 10],
  [7, 9, 10, 11],
  [9, 10, 11, 12],
  [12, 13, 14, 15],
];
const TEREDO = ipaddr.parseCIDR("2001::/32");

type Ip = ipaddr.IPv4 | ipaddr.IPv6;

const isIn = (ip: Ip, [base, bits]: [Ip, number]): boolean =>
  ip.kind() === base.kind() && ip.match(base, bits);

function listCarriedIps(ip: Ip): Ip[] {
  const bytes = ip.toByteArray();
  const read = (places: readonly number[]): number[] => places.map((at) => bytes[at] ?? 0);
  const carried = IPV4_CARRIERS.filter(({ range }) => isIn(ip, range)).map(({ places }) =>
    read(places),
  );
  if (isIn(ip, LOCAL_NAT64)) carried.push(...LOCAL_NAT64_PLACES.map(read));
  if (isIn(ip, TEREDO)) carried.push(bytes.slice(12).map((byte) => byte ^ 0xff));
  // A first byte of 0 is `::1`, or the padding of another prefix length.
  return carried.filter(([first]) => first !== 0).map((octets) => new ipaddr.IPv4(octets));
}

/** Whether an outbound call may connect to this IP. Text that is not an IP is refused. */
export function isAllowedIp(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const ip = ipaddr.process(text);
  return ![ip, ...listCarriedIps(ip)].some((candidate) =>
    FORBIDDEN_RANGES.some((range) => isIn(candidate, range)),
  );
}

/** The IP that a URL names in place of a host name. The URL parser has undone any odd spelling. */
export function readLiteralIp({ hostname }: URL): string | undefined {
  const host = hostname.replace(/^\[|\]$/g, "");
  return isIP(host) ? host : undefined;
}

/** Whether a URL may be registered. A host name is judged later, each time that it is resolved. */
export function isAllowedUrl(url: string): boolean {
  const ip = readLiteralIp(new URL(url));
  return ip === undefined || isAllowedIp(ip);
}
