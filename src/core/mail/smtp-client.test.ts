import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { type AddressInfo, Socket } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import type { SMTPServerOptions } from "smtp-server";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { readConfig } from "@/platform/env";
import { createFakeClock } from "@/testing/fake-clock";
import { openInbox } from "@/testing/inbox";
import { createTempDir } from "@/testing/temp-dir";
import { describeFailure } from "./failure";
import { createSmtpClient } from "./smtp-client";

const MESSAGE = { from: "portero@example.org", to: "robin@example.org", text: "Hello" };

/** A mail server that wants a login, and takes any password or token that is not in `revoked`. */
async function openServer(options: SMTPServerOptions = {}) {
  const logins: { user?: string; secret?: string; secure: boolean }[] = [];
  const revoked = new Set<string | undefined>();
  const inbox = await openInbox({
    authOptional: false,
    allowInsecureAuth: true,
    authMethods: ["PLAIN", "XOAUTH2"],
    onAuth({ username: user, password, accessToken }, { secure }, done) {
      const secret = accessToken ?? password;
      logins.push({ user, secret, secure });
      done(revoked.has(secret) ? new Error("5.7.3 Authentication unsuccessful") : null, { user });
    },
    ...options,
  });
  onTestFinished(inbox.stop);
  return { ...inbox, logins, revoked, host: new URL(inbox.url).host };
}

/** `send` gives "sent", or the failure. */
function createClient(env: Record<string, string>) {
  const { smtp, appUrl } = readConfig(env);
  const clock = createFakeClock();
  const client = createSmtpClient(smtp ?? expect.unreachable(), appUrl, clock);
  const send = () =>
    client.send(MESSAGE, new AbortController().signal).then(() => "sent", describeFailure);
  return { clock, send };
}

function createCertificate(altName: string) {
  const dir = createTempDir();
  const command = `req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=mail -addext subjectAltName=${altName}`;
  execFileSync("openssl", command.split(" "), { cwd: dir, stdio: "ignore" });
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => readFileSync(join(dir, name)));
  return { file: join(dir, "cert.pem"), tls: { key, cert, disabledCommands: [] } };
}

test.each([
  ["https://auth.example.com:8443", "auth.example.com"],
  ["http://192.0.2.7", "[192.0.2.7]"],
  ["http://[2001:db8::7]", "[ipv6:2001:db8::7]"],
])("with APP_URL %s it greets as %s", async (APP_URL, name) => {
  const { host, sessions } = await openServer();
  expect(await createClient({ SMTP_URL: `smtp://u:p@${host}`, APP_URL }).send()).toBe("sent");
  expect(sessions).toMatchObject([{ hostNameAppearsAs: name }]);
});

test("it waits ten minutes for an answer", async () => {
  const { host } = await openServer({ socketTimeout: HOUR_MS });
  const setTimeout = vi.spyOn(Socket.prototype, "setTimeout");
  onTestFinished(() => setTimeout.mockRestore());
  await createClient({ SMTP_URL: `smtp://u:p@${host}` }).send();
  expect(setTimeout).toHaveBeenCalledWith(10 * MINUTE_MS);
});

describe("TLS", () => {
  test.each([
    ["smtp://u:p@mail.example.com", undefined, true],
    ["smtp://u:p@127.0.0.1.example.com", undefined, true],
    ["smtp://u:p@localhost?service=gmail", undefined, true],
    ["smtp://u:p@mail.example.com", "false", false],
    ["smtp://mail.example.com", undefined, false],
    ["smtp://mail.example.com", "true", true],
    ["smtp://u:p@LocalHost", undefined, false],
    ["smtp://u:p@[::1]:25", undefined, false],
  ])("for %s with SMTP_REQUIRE_TLS=%s, required is %s", (SMTP_URL, SMTP_REQUIRE_TLS, required) => {
    expect(readConfig({ SMTP_URL, SMTP_REQUIRE_TLS }).smtp?.requireTls).toBe(required);
  });

  test.each(["", "?ignoreTLS=true", "?opportunisticTLS=true"])(
    "when it is required and not offered, smtp://host%s sends neither password nor mail",
    async (query) => {
      const { host, logins, messages } = await openServer();
      const { send } = createClient({
        SMTP_URL: `smtp://u:p@${host}${query}`,
        SMTP_REQUIRE_TLS: "true",
      });
      expect(await send()).toMatchObject({ kind: "tls" });
      expect([logins, messages]).toEqual([[], []]);
    },
  );

  test.each(["smtp", "smtps"])("%s trusts a private CA once it is named", async (scheme) => {
    const { file, tls } = createCertificate("IP:127.0.0.1");
    const { host, logins } = await openServer({ ...tls, secure: scheme === "smtps" });
    const SMTP_URL = `${scheme}://u:p%40ss@${host}`;
    expect(await createClient({ SMTP_URL }).send()).toMatchObject({ kind: "tls" });
    expect(await createClient({ SMTP_URL, SMTP_CA_FILE: file }).send()).toBe("sent");
    expect(logins).toEqual([{ user: "u", secret: "p@ss", secure: true }]);
  });

  test("a trusted certificate for another name gets no password", async () => {
    const { file, tls } = createCertificate("DNS:other.example.com");
    const { host, logins } = await openServer(tls);
    const { send } = createClient({ SMTP_URL: `smtp://u:p@${host}`, SMTP_CA_FILE: file });
    expect(await send()).toMatchObject({ kind: "tls" });
    expect(logins).toEqual([]);
  });
});

describe("OAuth", () => {
  async function setUp(settings: Record<string, string>) {
    const server = await openServer();
    const requests: Record<string, string>[] = [];
    const endpoint = { refusal: undefined as [status: number, body: string] | undefined };
    const http = createServer(async (request, response) => {
      const count = requests.push(Object.fromEntries(new URLSearchParams(await text(request))));
      const grant = { access_token: `access${count}`, refresh_token: `refresh${count}` };
      const [status, body] = endpoint.refusal ?? [
        200,
        JSON.stringify({ ...grant, expires_in: 3599 }),
      ];
      response.writeHead(status, { location: "/elsewhere", connection: "close" }).end(body);
    }).listen(0, "127.0.0.1");
    await once(http, "listening");
    onTestFinished(() => void http.close());
    const client = createClient({
      SMTP_URL: `smtp://portero%40example.org@${server.host}`,
      SMTP_OAUTH_TOKEN_URL: `http://127.0.0.1:${(http.address() as AddressInfo).port}/token`,
      SMTP_OAUTH_CLIENT_ID: "portero",
      SMTP_OAUTH_CLIENT_SECRET: "s+cr&t",
      ...settings,
    });
    return { ...server, ...client, requests, endpoint };
  }

  const CLIENT = { client_id: "portero", client_secret: "s+cr&t" };

  test("a refresh token, from a file, gets one access token for as long as it lasts", async () => {
    const file = join(createTempDir(), "token");
    writeFileSync(file, "refresh0\n");
    const { send, clock, requests, logins } = await setUp({ SMTP_OAUTH_REFRESH_TOKEN_FILE: file });
    expect([...(await Promise.all([send(), send()])), await send()]).toEqual(Array(3).fill("sent"));
    clock.advance(55 * MINUTE_MS);
    expect(await send()).toBe("sent");
    expect(requests).toEqual([
      { ...CLIENT, grant_type: "refresh_token", refresh_token: "refresh0" },
      { ...CLIENT, grant_type: "refresh_token", refresh_token: "refresh1" },
    ]);
    expect(logins).toMatchObject(
      [1, 1, 1, 2].map((turn) => ({ user: "portero@example.org", secret: `access${turn}` })),
    );
  });

  test("client credentials get a new token after the mail server has refused one", async () => {
    const scope = "https://outlook.office365.com/.default";
    const { send, revoked, requests } = await setUp({ SMTP_OAUTH_SCOPE: scope });
    revoked.add("access1");
    expect(await send()).toMatchObject({ kind: "login" });
    expect(await send()).toBe("sent");
    expect(requests).toEqual(Array(2).fill({ ...CLIENT, grant_type: "client_credentials", scope }));
  });

  test.each([
    [400, '{"error":"invalid_grant","error_description":"Revoked"}', "invalid_grant: Revoked"],
    [502, "<html>", "HTTP 502"],
    [307, "", "HTTP 307"],
  ])(
    "a %i from the token endpoint is a login failure with its cause",
    async (status, body, cause) => {
      const { send, endpoint, requests } = await setUp({ SMTP_OAUTH_REFRESH_TOKEN: "refresh0" });
      endpoint.refusal = [status, body];
      expect(await send()).toEqual({ kind: "login", cause: expect.stringContaining(cause) });
      expect(requests).toHaveLength(1);
      endpoint.refusal = undefined;
      expect(await send()).toBe("sent");
    },
  );
});

test.each([
  [{ SMTP_OAUTH_CLIENT_ID: "" }, "SMTP_OAUTH_CLIENT_ID"],
  [{ SMTP_OAUTH_REFRESH_TOKEN: "" }, "SMTP_OAUTH_SCOPE"],
  [{ SMTP_OAUTH_TOKEN_URL: "http://login.example.com/token" }, "with https"],
  [{ SMTP_URL: "smtp://mail.example.com" }, "with the mailbox"],
  [{ SMTP_URL: "smtp://u:p@mail.example.com" }, "no password"],
  [{ SMTP_CA_FILE: "package.json" }, "no PEM certificate"],
  [{ SMTP_CA_FILE: "missing.pem" }, "ENOENT"],
])("the settings %j are refused", (changes, words) => {
  const settings = {
    SMTP_URL: "smtp://u@mail.example.com",
    SMTP_OAUTH_TOKEN_URL: "https://login.example.com/token",
    SMTP_OAUTH_CLIENT_ID: "portero",
    SMTP_OAUTH_REFRESH_TOKEN: "refresh0",
  };
  expect(() => readConfig({ ...settings, ...changes })).toThrow(words);
});
