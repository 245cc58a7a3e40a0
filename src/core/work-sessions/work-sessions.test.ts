import { is } from "drizzle-orm";
import { MySqlTable } from "drizzle-orm/mysql-core";
import { expect, test } from "vitest";
import * as schema from "@/platform/db/schema/work-sessions";
import { useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";
import { fillWorkSession, SETTINGS, secondsIn } from "@/testing/work-sessions";

const app = useTestApp();

function countRows() {
  const tables = Object.values(schema).filter((table) => is(table, MySqlTable));
  return Promise.all(tables.map((table) => app.core.db.$count(table)));
}

test("a work session is created, changed in part and toggled", async () => {
  const { session } = (await app.signedIn()).api;
  const ethics = "<b>Ética</b> '; DROP TABLE users; --\n\tΩ Я 🙂";
  const created = await session.create.mutate({ ...SETTINGS, ethics });
  const { id } = created;
  expect(created).toMatchObject({ ...SETTINGS, ethics, controlMode: "controlled", isDemo: false });
  expect(await session.get.query({ id })).toEqual(created);

  app.clock.advance(1000);
  const updated = await session.update.mutate({ id, limits: "" });
  expect(updated).toEqual({ ...created, limits: "", updatedAt: app.clock.now().toISOString() });
  expect(await session.get.query({ id })).toEqual(updated);

  const toggles = await Promise.all([1, 2, 3].map(() => session.toggleMode.mutate({ id })));
  expect(toggles.map((result) => result.controlMode).sort()).toEqual([
    "controlled",
    "observed",
    "observed",
  ]);
});

test("bad input is refused with the field at fault", async () => {
  const { session } = (await app.signedIn()).api;
  for (const bad of [
    { purpose: " \n" },
    { plantProfile: "tipo_c" },
    { limits: "x".repeat(10_001) },
    { ethics: "half a pair \ud83d" },
  ]) {
    const { reason, details } = await refusalOf(session.create.mutate({ ...SETTINGS, ...bad }));
    expect([reason, details.field]).toEqual(["invalid_input", Object.keys(bad)[0]]);
  }
  expect(await reasonOf(session.list.query({ cursor: "nonsense" }))).toBe("invalid_input");
  expect((await session.list.query()).items).toEqual([]);
});

test("pages are newest first, with no repeat and no gap while rows come and go", async () => {
  const { session } = (await app.signedIn()).api;
  const ids = [];
  for (let index = 0; index < 60; index++) {
    // Seven share each millisecond, so pages end in the middle of a tie.
    if (index % 7 === 0) app.clock.advance(1);
    ids.push((await session.create.mutate(SETTINGS)).id);
  }
  const first = await session.list.query();
  expect(first.items).toHaveLength(50);

  app.clock.advance(1);
  await session.create.mutate(SETTINGS);
  await session.delete.mutate({ id: first.items.at(-1).id });
  const second = await session.list.query({ cursor: first.nextCursor });
  expect(second.nextCursor).toBeNull();

  const items = [...first.items, ...second.items];
  expect(items.map(({ id }) => id).sort()).toEqual(ids.sort());
  const times = items.map(({ createdAt }) => createdAt);
  expect(times).toEqual(times.toSorted().reverse());
});

test("a search ignores case and accents, has no wildcards and follows edits", async () => {
  const { session } = (await app.signedIn()).api;
  const find = async (search) => (await session.list.query({ search })).items.map(({ id }) => id);
  await session.create.mutate(SETTINGS);
  const { id } = await session.create.mutate({
    ...SETTINGS,
    purpose: "Calibración de la Straße",
    limits: "100% a_b c\\d",
    ethics: "Έλεγχος Проверка 🙂",
  });
  for (const search of [
    "CALIBRACION",
    "cio\u0301n",
    "strasse",
    "%",
    "_",
    "\\",
    "ελεγχοσ",
    "проверка",
    "🙂",
  ]) {
    expect(await find(search), search).toEqual([id]);
  }
  for (const search of ["c%n", "🙃"]) expect(await find(search), search).toEqual([]);

  await session.update.mutate({ id, purpose: "Renamed" });
  expect([await find("calibra"), await find("renamed"), await find("a_b")]).toEqual([
    [],
    [id],
    [id],
  ]);
});

test("entries are listed by time, then by arrival, and can be deleted", async () => {
  const { session } = (await app.signedIn()).api;
  const { id } = await session.create.mutate(SETTINGS);
  const add = (text, second) =>
    session.messages.add.mutate({ id, role: "assistant", text, at: secondsIn(second) });
  const [b, c, d, a] = [await add("b", 5), await add("c", 5), await add("d", 5), await add("a", 1)];

  const first = await session.messages.list.query({ id, limit: 2 });
  expect(first.items).toEqual([d, c]);
  await session.messages.delete.mutate({ id, messageId: b.id });
  expect(await session.messages.list.query({ id, cursor: first.nextCursor })).toEqual({
    items: [a],
    nextCursor: null,
  });
});

test("deleting a work session or its user leaves no row behind", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const { api, user } = await app.signedIn();
  const before = await countRows();

  await api.session.delete.mutate(await fillWorkSession(api));
  // The last table has the user's quota counter, which stays as long as they do.
  expect((await countRows()).slice(0, -1)).toEqual(before.slice(0, -1));

  await fillWorkSession(api);
  for (const [index, count] of (await countRows()).entries())
    expect(count).toBeGreaterThan(before[index]);
  await admin.api.admin.users.delete.mutate({ userId: user.id });
  expect(await countRows()).toEqual(before);
});

test("only an admin's browser publishes, and a demo is public only while they may", async () => {
  const [admin, author] = [
    await app.signedIn({ role: "admin" }),
    await app.signedIn({ role: "admin" }),
  ];
  const { id } = await author.api.session.create.mutate(SETTINGS);
  const listed = async () => (await app.browser().api.session.listDemo.query()).items.length;

  const device = app.browser({ token: await app.issueToken(author.user) });
  expect(await reasonOf(device.api.session.setDemo.mutate({ id, isDemo: true }))).toBe(
    "token_not_allowed",
  );
  for (const isDemo of [true, false, true]) {
    await author.api.session.setDemo.mutate({ id, isDemo });
    expect(await listed()).toBe(Number(isDemo));
  }

  const userId = author.user.id;
  for (const active of [false, true]) {
    await admin.api.admin.users.setActive.mutate({ userId, active });
    expect(await listed()).toBe(Number(active));
  }
  await admin.api.admin.users.update.mutate({ userId, role: "user" });
  expect(await listed()).toBe(0);
  expect(await reasonOf(app.browser().api.session.demo.get.query({ id }))).toBe("not_found");
});
