import { createElement } from "react";
import { renderToStaticMarkup } from "react-dom/server";
import { IntlProvider } from "use-intl";
import { expect, test } from "vitest";
import { AUDIT_KINDS } from "@/contract/audit-kinds";
import { LOCALES } from "@/i18n/locale";
import { catalogues } from "@/ui/catalogues";
import { useDescribeChanges, useDescribeEvent } from "./describe-event";

function tell(kind, details = {}, changes = {}, locale = "en") {
  const event = {
    ...{ kind, details, address: "192.0.2.1", otherBrowser: { browser: "Safari", os: "iOS" } },
    ...{ actorId: "a", actorEmail: "ada@x.org", subjectId: "b", subjectEmail: "bo@x.org" },
    ...changes,
  };
  let lines = [];
  function Probe() {
    lines = [useDescribeEvent()(event), ...useDescribeChanges()(event)];
    return null;
  }
  function onError(error) {
    throw error;
  }
  const settings = { locale, messages: catalogues[locale], timeZone: "UTC", onError };
  renderToStaticMarkup(createElement(IntlProvider, settings, createElement(Probe)));
  return lines.join("\n");
}

test.each(LOCALES)("every kind of event has a label and a sentence in %s", (locale) => {
  const worded = Object.entries(catalogues[locale].audit.kinds).flatMap(([group, kinds]) =>
    Object.entries(kinds)
      .filter(([, { label, sentence }]) => label && sentence)
      .map(([name]) => `${group}.${name}`),
  );
  expect(worded).toEqual(expect.arrayContaining([...AUDIT_KINDS]));
});

test("a sentence says who did what to whom", () => {
  expect(tell("password.reset", { mailed: false })).toBe(
    "ada@x.org reset the password of bo@x.org.",
  );
  expect(tell("password.reset", { mailed: false }, { subjectId: "a" }, "es")).toBe(
    "ada@x.org restableció su propia contraseña.",
  );
  expect(tell("user.disabled", {}, { actorId: null, actorEmail: null, address: null })).toBe(
    "An operator at the command line disabled bo@x.org.",
  );
  expect(tell("user.disabled", {}, { actorEmail: null, actorKey: "Entra" })).toBe(
    "The API key “Entra” disabled bo@x.org.",
  );
  const byProvider = { reason: "provider_logout", count: 1, byProvider: true };
  expect(tell("session.ended", byProvider, { actorId: null, actorEmail: null })).toBe(
    "The identity provider ended a session of bo@x.org.",
  );
  expect(tell("session.replaced", { otherAddress: "192.0.2.9" })).toBe(
    "bo@x.org took over, which ended the session in Safari on iOS (192.0.2.9).",
  );
});

test("details that an event may lack leave no gap", () => {
  const failure = { method: "password", reason: "invalid_credentials" };
  expect(tell("sign_in.failed", failure, { subjectEmail: null })).toBe(
    "A sign-in failed: wrong email address, user name or password.",
  );
  expect(tell("sign_in.failed", { ...failure, delaySeconds: 5 })).toContain("must wait 5 seconds");
  expect(tell("session.ended", { reason: "ended_by_admin", tokensToo: true })).toBe(
    "ada@x.org ended all sessions and device tokens of bo@x.org.",
  );
});

test("edits list their changes in words", () => {
  const policy = { idleTimeoutSeconds: "1800 → 7200", maxBrowserSessions: "1 → null" };
  expect(tell("policy.updated", policy).split("\n")).toEqual([
    "ada@x.org changed the policy.",
    "Sessions per person: 1 → No limit",
    "Idle timeout: 30 minutes → 2 hours",
  ]);
  expect(tell("user.updated", { role: "admin", previousRole: "user" })).toContain(
    "Role: User → Administrator",
  );
});

test("an edit of an app lists its changes", () => {
  const details = { name: "Exams", origins: "https://a.example", previousOrigins: "" };
  expect(tell("app.updated", { ...details, acceptsTokens: false }).split("\n")).toEqual([
    "ada@x.org changed the app “Exams”.",
    "Origins: – → https://a.example",
    "No longer accepts device tokens",
  ]);
});

test("an edit of a group lists its changes", () => {
  const details = { name: "7B", previousName: "6B", idleTimeoutSeconds: "unset → 600" };
  expect(tell("group.updated", details).split("\n")).toEqual([
    "ada@x.org changed the group “7B”.",
    "Name: 6B → 7B",
    "Idle timeout: Not overridden → 10 minutes",
  ]);
});

test("a user's text is never read as part of the message", () => {
  const device = "{actor} <b>'x'</b>";
  expect(tell("token.revoked", { device, reason: "logout" })).toContain(`“${device}”`);
});

test("a kind that this version does not know still shows", () => {
  expect(tell("door.opened")).toBe("An event of the kind “door.opened” was recorded.");
});
