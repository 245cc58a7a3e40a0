import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { transaction } from "@/platform/db/transaction";
import { useTestApp } from "@/testing/test-app";
import { recordEvents } from "./record";

const app = useTestApp();

async function download(browser, filter, delimiter = ",") {
  const response = await browser.fetch(`/api/audit/export?${new URLSearchParams(filter)}`);
  expect(response.headers.get("content-disposition")).toMatch(/^attachment; .*\.csv"$/);
  return parse(await response.text(), { columns: true, delimiter });
}

test("the export has every matching event once, though they share a millisecond", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const subject = await app.addUser();
  const events = Array.from({ length: 1201 }, (_, count) => ({
    ...{ kind: "session.ended", actor: {}, subject },
    details: { count },
  }));
  await transaction(app.core, (tx) => recordEvents(tx, events));

  const filter = { email: subject.email, kind: "session.ended" };
  const rows = await download(admin, filter);
  expect(rows.map(({ details }) => JSON.parse(details))).toEqual(
    events.map(({ details }) => details).toReversed(),
  );
  expect((await app.eventsOf(admin.user)).at(-1)).toMatchObject({
    kind: "audit.exported",
    details: filter,
  });
});

test("a user agent is never a formula, with either separator", async () => {
  const { user } = await app.signedIn({}, { userAgent: "=1+1" });
  const admin = await app.signedIn({ role: "admin" });
  for (const separator of [",", ";"]) {
    const filter = { userId: user.id, kind: "sign_in.succeeded", separator };
    expect(await download(admin, filter, separator)).toMatchObject([
      { user_agent: "'=1+1", subject_email: user.email },
    ]);
  }
});

test("only an admin's browser can export, and a bad filter is named", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const device = app.browser({ token: await app.issueToken(admin.user) });
  const statuses = [];
  for (const caller of [app.browser(), await app.signedIn(), device]) {
    statuses.push((await caller.fetch("/api/audit/export")).status);
  }
  expect(statuses).toEqual([401, 403, 403]);

  const { error } = await (await admin.fetch("/api/audit/export?from=yesterday")).json();
  expect(error).toMatchObject({ reason: "invalid_input", message: expect.stringMatching(/from/) });
});
