import { sql } from "drizzle-orm";
import { beforeAll, describe, expect, test } from "vitest";
import { useTestApp } from "@/testing/test-app";
import { setUsersActive } from "./access";
import { listUsers, MAX_SCANNED_USERS } from "./list";

const app = useTestApp();

const found = async (request: object) =>
  (await listUsers(app.core, { limit: 50, ...request })).items.map(
    ({ email }) => email.split("@")[0],
  );

beforeAll(async () => {
  await app.addUser({ email: "ana@example.org", name: "Ana Núñez Soto", role: "admin" });
  await app.addUser({ email: "bo@example.org", name: "Bo 100% Nunez" });
  const { id } = await app.addUser({ email: "nunez_c@example.org", name: "Cy" });
  await setUsersActive(app.core, {}, [id], false);
});

test.each([
  [{ search: "NUNEZ" }, ["ana", "bo", "nunez_c"]],
  [{ search: "ez so" }, ["ana"]],
  [{ search: "%" }, ["bo"]],
  [{ search: "_" }, ["nunez_c"]],
  [{ search: "' or 1=1 -- \\" }, []],
  [{ role: "admin" }, ["ana"]],
  [{ active: false }, ["nunez_c"]],
  [{ cursor: "ana@example.org", limit: 1 }, ["bo"]],
])("%j finds %j", async (request, expected) => {
  expect(await found(request)).toEqual(expected);
});

describe("with too many users to scan", () => {
  beforeAll(async () => {
    await app.core.db.execute(
      sql.raw(`insert into users (id, email, name, role, password_changed_at, created_at)
        with recursive n (i) as (select 100 union all select i + 1 from n where i < ${100 + Math.sqrt(MAX_SCANNED_USERS)})
        select concat(a.i, b.i), concat('z', a.i, b.i, '@example.org'), 'Zed', 'user', now(), now() from n a, n b`),
    );
  });

  test("the search matches beginnings, says so, and pages", async () => {
    const first = await listUsers(app.core, { search: "nunez", limit: 2 });
    expect(first).toMatchObject({ beginningsOnly: true, nextCursor: "bo@example.org" });
    expect(await found({ search: "nunez", cursor: first.nextCursor })).toEqual(["nunez_c"]);
    expect(await found({ search: "nunez", role: "admin" })).toEqual(["ana"]);
    expect(await found({ search: "soto" })).toEqual(["ana"]);
  });

  test("a thorough search still looks inside", async () => {
    expect(await found({ search: "ez so" })).toEqual([]);
    expect(await found({ search: "ez so", thorough: true })).toEqual(["ana"]);
  });
});
