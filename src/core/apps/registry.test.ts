import { expect, test } from "vitest";
import { apps as appsTable } from "@/platform/db/schema/apps";
import { useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";
import { authenticateApp } from "./lookup";

const portero = useTestApp();
const EXAMS = { name: "Exams", origins: ["https://exam.example.org"] };

async function signInAdmin() {
  const { user, api } = await portero.signedIn({ role: "admin" });
  return { user, apps: api.admin.apps };
}

test("a secret is shown once and stored as a hash, and a new one replaces it", async () => {
  const { apps } = await signInAdmin();
  const { app, secret } = await apps.create.mutate(EXAMS);
  expect(app).toMatchObject({ ...EXAMS, acceptsTokens: false });
  expect((await apps.list.query()).items).toContainEqual(app);
  expect(JSON.stringify(await portero.core.db.select().from(appsTable))).not.toContain(secret);

  const renewed = await apps.renewSecret.mutate({ appId: app.id });
  expect(await authenticateApp(portero.core, app.id, secret)).toBeUndefined();
  expect(await authenticateApp(portero.core, app.id, renewed.secret)).toMatchObject({ id: app.id });
});

test("origins are stored as a browser writes them", async () => {
  const { apps } = await signInAdmin();
  const origins = [
    " HTTPS://Exam.Example.org:443/ ",
    "https://exam.example.org",
    "https://exámenes.example",
    "http://[::1]:8080",
  ];
  expect((await apps.create.mutate({ ...EXAMS, origins })).app.origins).toEqual([
    "https://exam.example.org",
    "https://xn--exmenes-iwa.example",
    "http://[::1]:8080",
  ]);
});

test("whatever is not exactly one origin is refused by its position", async () => {
  const { apps } = await signInAdmin();
  for (const origin of [
    "exam.example.org",
    "https://exam.example.org/quiz",
    "https://exam.example.org?",
    "https://*.example.org",
    "https://name@exam.example.org",
    "https://exam.example.org;return",
    "https://$host",
    "https://a.example\nhttps://b.example",
    "javascript:alert(1)",
    "",
  ]) {
    const refusal = await refusalOf(
      apps.create.mutate({ ...EXAMS, origins: [...EXAMS.origins, origin] }),
    );
    expect(refusal.details, origin).toMatchObject({ field: "origins.1" });
  }
});

test("an edit keeps what it does not name, and every change is audited", async () => {
  const { user, apps } = await signInAdmin();
  const { id: appId } = (await apps.create.mutate({ ...EXAMS, acceptsTokens: true })).app;
  const renamed = await apps.update.mutate({ appId, name: "Quizzes" });
  expect(renamed).toMatchObject({ name: "Quizzes", origins: EXAMS.origins, acceptsTokens: true });
  await apps.update.mutate({ appId, name: "Quizzes" });
  await apps.renewSecret.mutate({ appId });
  await apps.delete.mutate({ appId });
  expect(await reasonOf(apps.delete.mutate({ appId }))).toBe("not_found");

  const events = (await portero.eventsOf(user)).filter(({ kind }) => kind.startsWith("app."));
  expect(events.map(({ kind, details }) => [kind, details])).toEqual([
    ["app.registered", { appId, name: "Exams", origins: EXAMS.origins[0], acceptsTokens: true }],
    ["app.updated", { appId, name: "Quizzes", previousName: "Exams" }],
    ["app.secret_renewed", { appId, name: "Quizzes" }],
    ["app.deleted", { appId, name: "Quizzes" }],
  ]);
});

test("the list is paged without gaps, also among apps of one instant", async () => {
  const { apps } = await signInAdmin();
  for (const name of ["A", "B", "C"]) await apps.create.mutate({ name, origins: [] });
  const first = await apps.list.query({ limit: 2 });
  const rest = await apps.list.query({ cursor: first.nextCursor });
  expect([...first.items, ...rest.items]).toEqual((await apps.list.query()).items);
});
