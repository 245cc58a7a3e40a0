// These tests only call functions. Nothing here opens a socket.

import type { LookupAddress } from "node:dns";
import { isIP } from "node:net";
import { expect, test, vi } from "vitest";
import { isAllowedIp, isAllowedUrl } from "./ip-guard";
import { createGuardedLookup } from "./lookup";

const words = (text: string) => text.trim().split(/\s+/);

test.each(
  words(`169.254.169.254 169.254.0.0 169.254.255.255 169.254.170.2
    100.100.100.200 168.63.129.16 192.0.0.192 0.0.0.0 0.1.2.3 224.0.0.1 255.255.255.255
    fe80::1 FE80::1 fe80::1%eth0 febf:ffff::1 fe80:0000:0:0:0:0:a9fe:a9fe :: ff02::1
    fd00:ec2::254 fd00:0ec2:0:0:0:0:0:23 fd20:ce::254 fd00:c1::a9fe:a9fe fd00:42::42
    ::ffff:169.254.169.254 ::ffff:a9fe:a9fe 0:0:0:0:0:FFFF:A9FE:A9FE ::ffff:100.100.100.200
    ::ffff:0.0.0.0 ::169.254.169.254 ::a9fe:a9fe ::ffff:0:a9fe:a9fe
    64:ff9b::a9fe:a9fe 64:ff9b::168.63.129.16 64:ff9b:1::a9fe:a9fe 64:ff9b:1:a9fe:a9:fe00::
    64:ff9b:1:a9:fe:a9fe:: 64:ff9b:1:0:a9:fea9:fe00:0 2002:a9fe:a9fe::1 2001:0:1:2:3:4:5601:5601
    not-an-ip`),
)("%s is forbidden", (ip) => {
  expect(isAllowedIp(ip)).toBe(false);
});

test.each(
  words(`10.0.0.5 172.16.0.1 192.168.1.10 127.0.0.1 100.64.0.1 100.100.100.201 203.0.113.9
    169.253.255.255 169.255.0.0 ::1 fd12:3456::1 fec0::1 2001:db8::1 2001:db8::a9fe:a9fe
    ::ffff:10.0.0.5 ::ffff:7f00:1 64:ff9b::203.0.113.9 64:ff9b:1::10.0.0.5 2002:cb00:7109::1`),
)("%s is allowed", (ip) => {
  expect(isAllowedIp(ip)).toBe(true);
});

test.each(
  words(`169.254.169.254 169.254.169.254. 169.254.169.254:8080 user@169.254.169.254 2852039166
    0xa9fea9fe 0xA9.0xFE.0xA9.0xFE 0251.0376.0251.0376 169.254.43518 169.16689662
    %31%36%39.254.169.254 １６９。２５４。１６９。２５４ 0 [::ffff:169.254.169.254] [FE80::1] [::]`),
)("a URL with the host %s is forbidden", (host) => {
  expect(isAllowedUrl(`http://${host}/logout`)).toBe(false);
});

test("a URL with a private IP or a name is allowed", () => {
  const hosts = words("10.0.0.5:8080 [::1] localhost moodle.school.example");
  expect(hosts.filter((host) => !isAllowedUrl(`https://${host}/logout`))).toEqual([]);
});

function createResolver(...answers: string[][]) {
  const resolve = vi.fn(
    async (): Promise<LookupAddress[]> =>
      answers.shift()!.map((address) => ({ address, family: isIP(address) })),
  );
  const lookup = createGuardedLookup(resolve, isAllowedIp);
  const ask = (all = true) =>
    new Promise((done) =>
      lookup("app.example", { all }, (error, found) => done(error?.message ?? found)),
    );
  return { resolve, ask };
}

test("a name is judged each time by all of its IPs, and the socket gets those that were judged", async () => {
  const { ask } = createResolver(["10.0.0.5"], ["10.0.0.5", "::ffff:a9fe:a9fe"], ["10.0.0.6"], []);
  expect(await ask()).toEqual([{ address: "10.0.0.5", family: 4 }]);
  expect(await ask()).toMatch(/^::ffff:a9fe:a9fe is a link-local/);
  expect(await ask(false)).toBe("10.0.0.6");
  expect(await ask()).toBe("app.example has no IP");
});

test("calls that wait for one name share its resolution", async () => {
  const { resolve, ask } = createResolver(["10.0.0.5"]);
  expect(await Promise.all([ask(false), ask(false)])).toEqual(["10.0.0.5", "10.0.0.5"]);
  expect(resolve).toHaveBeenCalledOnce();
});
