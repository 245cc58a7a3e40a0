import { expect, onTestFinished, test } from "vitest";
import { readConfig } from "@/platform/env";
import { openInbox } from "@/testing/inbox";
import { checkMail } from "./check-mail";

test.each([
  ["right", undefined, /^ok/],
  ["wrong", undefined, /^failed.*535 Bad password.*user and password in SMTP_URL/],
  ["right", "true", /^failed.*STARTTLS.*SMTP_REQUIRE_TLS=false/],
])("with the %s password and SMTP_REQUIRE_TLS=%s", async (password, SMTP_REQUIRE_TLS, finding) => {
  const inbox = await openInbox({
    allowInsecureAuth: true,
    onAuth: (auth, _session, done) =>
      done(auth.password === "right" ? null : new Error("Bad password"), { user: "u" }),
  });
  onTestFinished(inbox.stop);
  const SMTP_URL = inbox.url.replace("//", `//u:${password}@`);
  const APP_URL = "https://auth.example.com";
  const { status, text } = await checkMail(readConfig({ SMTP_URL, SMTP_REQUIRE_TLS, APP_URL }));
  expect(`${status}: ${text}`).toMatch(finding);
  expect(inbox.sessions).toMatchObject([{ hostNameAppearsAs: "auth.example.com" }]);
});
