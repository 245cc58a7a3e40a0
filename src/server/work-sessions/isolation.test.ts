import { randomUUID } from "node:crypto";
import { beforeAll, describe, expect, test } from "vitest";
import { PROCEDURES } from "@/server/trpc/handler";
import { useTestApp } from "@/testing/test-app";
import { refusalOf, type TestBrowser } from "@/testing/test-browser";
import { fillWorkSession, readingsOf, SETTINGS } from "@/testing/work-sessions";

const app = useTestApp();

const byId =
  (extra = {}) =>
  ({ id }) => ({ id, ...extra });

/** Every procedure that takes an id, with an input that is valid for the owner. */
const OWNED = {
  get: byId(),
  update: byId({ purpose: "Taken over" }),
  toggleMode: byId(),
  chart: byId(),
  exportPDF: byId(),
  "messages.list": byId(),
  "messages.add": byId({ text: "Planted" }),
  "messages.delete": ({ id, messageId }) => ({ id, messageId }),
  "markers.list": byId(),
  "markers.add": byId({ label: "Planted" }),
  "markers.delete": ({ id, markerId }) => ({ id, markerId }),
  "alerts.list": byId(),
  "alerts.acknowledge": ({ id, alertId }) => ({ id, alertId }),
  "alerts.acknowledgeAll": byId(),
  "metrics.list": byId(),
  "metrics.record": byId({ readings: readingsOf("heat", [999]) }),
  "metrics.readings": byId({ name: "heat" }),
  "metrics.setBounds": byId({ name: "heat", lower: 1, upper: 2 }),
  "metrics.delete": byId({ name: "heat" }),
  setDemo: byId({ isDemo: true }),
  delete: byId(),
};
const PUBLIC = ["demo.get", "demo.chart", "demo.messages", "demo.alerts"];
/** Each has a test of its own below. */
const WITHOUT_ID = ["create", "list", "listDemo"];

const STRANGERS = ["a second user", "an admin", "another user's token", "nobody"];

function call({ api }, path, input) {
  const procedure = path.split(".").reduce((node, name) => node[name], api.session);
  const isQuery = PROCEDURES.get(`session.${path}`)!._def.type === "query";
  return isQuery ? procedure.query(input) : procedure.mutate(input);
}

async function answerTo(caller, path, input) {
  const { requestId, ...answer } = await refusalOf(call(caller, path, input));
  return answer;
}

function expectedReason(stranger, path) {
  if (stranger === "nobody") return "not_signed_in";
  if (path !== "setDemo" || stranger === "an admin") return "not_found";
  return stranger === "a second user" ? "admin_required" : "token_not_allowed";
}

async function dataOf(browser) {
  return (await (await browser.fetch("/api/account/export")).json()).workSessions;
}

let owner: Awaited<ReturnType<typeof app.signedIn>>;
let callers: Record<string, TestBrowser>;
let targets: Record<"private" | "demo", { id: string }>;
beforeAll(async () => {
  owner = await app.signedIn({ role: "admin" });
  targets = { private: await fillWorkSession(owner.api), demo: await fillWorkSession(owner.api) };
  await owner.api.session.setDemo.mutate({ id: targets.demo.id, isDemo: true });
  callers = {
    "a second user": await app.signedIn(),
    "an admin": await app.signedIn({ role: "admin" }),
    "another user's token": app.browser({ token: await app.issueToken(await app.addUser()) }),
    nobody: app.browser(),
  };
});

test("every procedure of the router has a case here", () => {
  const routed = [...PROCEDURES.keys()].filter((path) => path.startsWith("session."));
  const covered = [...Object.keys(OWNED), ...PUBLIC, ...WITHOUT_ID].map(
    (path) => `session.${path}`,
  );
  expect(routed.sort()).toEqual(covered.sort());
});

test("the inputs of the cases work for an owner", async () => {
  const target = await fillWorkSession(owner.api);
  for (const [path, inputFor] of Object.entries(OWNED)) await call(owner, path, inputFor(target));
  expect(await answerTo(owner, "get", target)).toMatchObject({ reason: "not_found" });
});

describe.each(STRANGERS)("%s", (stranger) => {
  test("gets what a missing id gets, also on a demo, and changes nothing", async () => {
    const before = await dataOf(owner);
    app.clock.advance(1000);
    for (const [path, inputFor] of Object.entries(OWNED)) {
      const missing = await answerTo(
        callers[stranger],
        path,
        inputFor({ ...targets.private, id: randomUUID() }),
      );
      expect(missing.reason, path).toBe(expectedReason(stranger, path));
      for (const target of Object.values(targets)) {
        expect(await answerTo(callers[stranger], path, inputFor(target)), path).toEqual(missing);
      }
    }
    expect(await dataOf(owner)).toEqual(before);
  });

  test("reads the demo alone in public, without its owner", async () => {
    const caller = callers[stranger];
    const listed = await call(caller, "listDemo", undefined);
    expect(listed.items.map(({ id }) => id)).toEqual([targets.demo.id]);
    const answers = [listed];
    for (const path of PUBLIC) {
      answers.push(await call(caller, path, targets.demo));
      const missing = await answerTo(caller, path, { id: randomUUID() });
      expect(missing.code).toBe("NOT_FOUND");
      expect(await answerTo(caller, path, targets.private), path).toEqual(missing);
    }
    const { id, email, name } = owner.user;
    for (const detail of [id, email, name]) expect(JSON.stringify(answers)).not.toContain(detail);
  });
});

describe.each(STRANGERS.slice(0, -1))("%s, with a work session of their own", (stranger) => {
  test("creates and lists only their own, whatever the input claims", async () => {
    const before = await dataOf(owner);
    const claims = { id: targets.private.id, userId: owner.user.id, isDemo: true };
    const created = await call(callers[stranger], "create", { ...SETTINGS, ...claims });
    const updated = await call(callers[stranger], "update", { ...claims, id: created.id });
    expect(updated.isDemo).toBe(false);
    const listed = await call(callers[stranger], "list", { ...claims, search: "kiln" });
    expect(listed.items).toEqual([updated]);
    expect(await dataOf(owner)).toEqual(before);
  });

  test("cannot reach the owner's child rows through it", async () => {
    const { id } = await call(callers[stranger], "create", SETTINGS);
    for (const path of [
      "messages.delete",
      "markers.delete",
      "alerts.acknowledge",
      "metrics.readings",
      "metrics.delete",
    ]) {
      const answer = await answerTo(
        callers[stranger],
        path,
        OWNED[path]({ ...targets.private, id }),
      );
      expect(answer.reason, path).toBe("not_found");
    }
  });
});

test("creating and listing need a sign-in", async () => {
  expect((await answerTo(callers.nobody, "create", SETTINGS)).reason).toBe("not_signed_in");
  expect((await answerTo(callers.nobody, "list", undefined)).reason).toBe("not_signed_in");
});
