import type { IncomingMessage } from "node:http";
import { expect, test } from "vitest";
import { createClientReader } from "./client-ip";

test.each([
  ["no proxy is trusted by default", [], "127.0.0.1", "198.51.100.7", "127.0.0.1"],
  ["an untrusted peer is the client", ["192.0.2.1"], "203.0.113.9", "198.51.100.7", "203.0.113.9"],
  [
    "a forged first hop is ignored",
    ["192.0.2.1"],
    "192.0.2.1",
    "203.0.113.1, 198.51.100.7",
    "198.51.100.7",
  ],
  [
    "trusted hops are skipped",
    ["192.0.2.0/24"],
    "192.0.2.1",
    "198.51.100.7, 192.0.2.9",
    "198.51.100.7",
  ],
  ["an IPv4 port is tolerated", ["192.0.2.1"], "192.0.2.1", "198.51.100.7:4711", "198.51.100.7"],
  ["an IPv6 port is tolerated", ["::1"], "::1", "[2001:DB8:0::1]:4711", "2001:db8::1"],
  ["IPv4-mapped is IPv4", ["192.0.2.1"], "::ffff:192.0.2.1", "::ffff:198.51.100.7", "198.51.100.7"],
  ["rubbish stops the walk", ["192.0.2.1"], "192.0.2.1", "198.51.100.7, <b>", "192.0.2.1"],
])("X-Forwarded-For: %s", (_name, trusted, remoteAddress, forwarded, expected) => {
  const request = { socket: { remoteAddress }, headers: { "x-forwarded-for": forwarded } };
  expect(createClientReader(trusted)(request as unknown as IncomingMessage).ip).toBe(expected);
});
