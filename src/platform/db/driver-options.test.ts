import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createTempDir } from "@/testing/temp-dir";
import { driverOptions } from "./driver-options";

const BASE = "mysql://portero:hunter2@db.example.com/portero";
const optionsOf = (query: string) => driverOptions(`${BASE}?${query}`);

const SPELLINGS = {
  name: [
    "ssl=true",
    "ssl=1",
    "ssl={}",
    'ssl={"rejectUnauthorized":true}',
    "ssl=Amazon%20RDS",
    "ssl-mode=REQUIRED",
    "ssl-mode=PREFERRED",
    "sslMode=VERIFY_IDENTITY&enabledTLSProtocols=TLSv1.2,TLSv1.3",
    "sslmode=require",
    "sslmode=verify-full",
    "sslaccept=strict",
    "tls=true",
    "useSSL=true&requireSSL=false",
    "requireSSL=true",
    "verifyServerCertificate=true",
    "ssl_verify_cert=true&ssl_verify_identity=true",
    "ssl_disabled=False",
  ],
  ca: [
    "ssl-mode=VERIFY_CA",
    'ssl={"verifyIdentity":false}',
    'ssl={"rejectUnauthorized":true}&ssl-mode=VERIFY_CA',
    "ssl=Amazon%20RDS&ssl-mode=VERIFY_CA",
    "ssl_verify_identity=false",
    "ssl_check_hostname=false",
  ],
  nothing: [
    "ssl-mode=NO_VERIFY",
    "ssl-mode=REQUIRED&sslaccept=accept_invalid_certs",
    'ssl={"rejectUnauthorized":false}',
    "tls=skip-verify",
    "useSSL=true&verifyServerCertificate=false",
    "trustServerCertificate=true",
  ],
};

test.each(Object.entries(SPELLINGS))("spellings of TLS that verify %s", (verified, queries) => {
  for (const query of queries) {
    expect(optionsOf(query), query).toMatchObject({
      uri: BASE,
      ssl: { rejectUnauthorized: verified !== "nothing", verifyIdentity: verified === "name" },
    });
  }
});

test.each([
  "",
  "ssl=false",
  "ssl-mode=DISABLED",
  "ssl_disabled=true",
  "useSSL=false&verifyServerCertificate=false",
])("%j asks for no TLS", (query) => {
  expect(optionsOf(query).ssl).toBeUndefined();
});

test("keeps the driver's own options", () => {
  const others = "insecureAuth=false&socketPath=%2Frun%2Fa.sock";
  expect(optionsOf(`ssl={"minVersion":"TLSv1.3"}&${others}`)).toMatchObject({
    uri: `${BASE}?${others}`,
    ssl: { minVersion: "TLSv1.3" },
  });
  expect(optionsOf("ssl=Amazon%20RDS").ssl?.ca?.[0]).toContain("BEGIN CERTIFICATE");
});

test.each([
  ["ssl-mod=REQUIRED", "unknown TLS parameter ssl-mod"],
  ["encrypt=true", "unknown TLS parameter encrypt"],
  ["rejectUnauthorized=true", "unknown TLS parameter"],
  ["sslpassword=hunter2", "unknown TLS parameter"],
  ["ssl-mode=hunter2", "unknown value for ssl-mode"],
  ["ssl", "unknown value for ssl"],
  ["ssl={rejectUnauthorized:true}", "unknown value for ssl"],
  ['ssl={"rejectUnauthorised":true}', "unknown value for ssl"],
  ['ssl={"minVersion":"hunter2"}', "cannot be used"],
  ["ssl=true&ssl-mode=DISABLED", "ssl-mode contradicts"],
  ["sslaccept=strict&tls=skip-verify", "tls contradicts"],
  ["charset=utf8mb4?ssl=true", "wrong place"],
  ["ssl-key=client.key", "both ssl-cert and ssl-key"],
  ["ssl-ca=no-such.pem", "no-such.pem as the CA certificate, which cannot be read (ENOENT)"],
])("refuses %s without repeating a secret", (query, cause) => {
  expect(() => optionsOf(query)).toThrow(cause);
  expect(() => optionsOf(query)).not.toThrow("hunter2");
});

test.each(["ssl-ca", "server-public-key-path"])("refuses a wrong kind of file as %s", (name) => {
  const file = join(createTempDir(), "page.html");
  writeFileSync(file, "<h1>Not found</h1>");
  expect(() => optionsOf(`${name}=${file}`)).toThrow("not one in PEM form");
});
