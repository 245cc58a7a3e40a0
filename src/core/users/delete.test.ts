import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { restoreBackup } from "@/core/backup/restore-backup";
import { writeBackup } from "@/core/backup/write-backup";
import { listForeignKeys } from "@/platform/db/cascade";
import { connectOnce } from "@/platform/db/connect";
import { removeUserData } from "@/platform/db/deleted-users";
import { migrateDatabase } from "@/platform/db/migrate";
import { shippedMigrations } from "@/platform/db/migration-files";
import type { Queryable } from "@/platform/db/pool";
import { identities } from "@/platform/db/schema/factors";
import { users } from "@/server/users/feature";
import { createEmptyDatabase } from "@/testing/database";
import { startTestApp, type TestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { deleteUser } from "./edit";

const ID = "varchar(36) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin";
/** A feature that Portero has never heard of. */
const TABLES = [
  `albums (id int PRIMARY KEY, user_id ${ID} NOT NULL, FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE)`,
  "photos (id int PRIMARY KEY AUTO_INCREMENT, album_id int NOT NULL, FOREIGN KEY (album_id) REFERENCES albums (id) ON DELETE CASCADE)",
  `reviews (id int PRIMARY KEY, user_id ${ID}, FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE SET NULL)`,
];
const PHOTOS = 8500;

async function count(db: Queryable, from: string) {
  const [rows] = await db.query({ sql: `SELECT count(*) n FROM ${from}` });
  return (rows as Array<{ n: number }>)[0].n;
}

/** One user with many photos, and another with one. */
async function startWithAlbums() {
  const app = await startTestApp();
  onTestFinished(app.close);
  const db = app.core.db.driver;
  const run = (sql: string, ...values: unknown[]) => db.query({ sql }, values);
  const [owner, other] = [await app.signedIn(), await app.addUser()];
  for (const table of TABLES) await run(`CREATE TABLE ${table}`);
  await run("INSERT INTO albums VALUES (1, ?), (2, ?)", owner.user.id, other.id);
  await run("INSERT INTO reviews VALUES (1, ?)", owner.user.id);
  await run("INSERT INTO photos (album_id) VALUES ?", [...Array(PHOTOS).fill([1]), [2]]);
  return { app, db, run, owner };
}

const job = users.jobs.find(({ name }) => name === "remove deleted users' data")!;
const runJob = ({ core }: TestApp) => job.run(core, new AbortController().signal);

test("the account goes first, and any node finishes removing the data in batches", async () => {
  const { app, db, owner } = await startWithAlbums();
  const { id: userId, email } = owner.user;
  const { api } = await app.signedIn({ role: "admin" });
  const identity = { id: "a", issuer: "https://id.example", subject: "1", createdAt: new Date() };
  await app.core.db.insert(identities).values({ ...identity, userId });

  await api.admin.users.delete.mutate({ userId });
  expect(await count(db, "photos WHERE album_id = 1")).toBe(3500);
  expect((await owner.api.auth.status.query()).ended?.reason).toBe("user_deleted");
  expect(await reasonOf(api.admin.users.get.query({ userId }))).toBe("not_found");
  expect((await api.admin.users.list.query({ search: email })).items).toEqual([]);
  const successor = await app.addUser({ email });
  await app.core.db.insert(identities).values({ ...identity, userId: successor.id });

  expect(await removeUserData(db, await listForeignKeys(db), userId, () => true)).toBe(false);
  expect(await count(db, "photos WHERE album_id = 1")).toBe(2500);

  const otherNode = await startTestApp({ beside: app });
  onTestFinished(otherNode.close);
  expect(await runJob(otherNode)).toBe(1);
  const left = ["photos", "albums", "reviews WHERE user_id IS NULL", "identities", "deleted_users"];
  expect(await Promise.all(left.map((from) => count(db, from)))).toEqual([1, 1, 1, 1, 0]);
});

test("a foreign key that forbids the deletion still does, and all connections keep checking", async () => {
  const { app, db, run, owner } = await startWithAlbums();
  await run(`CREATE TABLE loans (user_id ${ID}, FOREIGN KEY (user_id) REFERENCES users (id))`);
  await run("INSERT INTO loans VALUES (?)", owner.user.id);
  await expect(deleteUser(app.core, {}, owner.user.id)).rejects.toThrow("loans");
  expect(await owner.api.auth.me.query()).not.toBeNull();

  await run("DELETE FROM loans");
  await deleteUser(app.core, {}, owner.user.id);
  const size = app.core.config.databasePoolSize;
  const all = await Promise.all(Array.from({ length: size }, () => app.core.pool.connect("check")));
  const checking = await Promise.all(
    all.map((each) => count(each, "dual WHERE @@foreign_key_checks")),
  );
  for (const each of all) each.release();
  expect(checking).toEqual(Array(size).fill(1));
  expect(await count(db, "loans")).toBe(0);
});

test("a migration first finishes a deletion, so that it meets no row without an owner", async () => {
  const { app, db, owner } = await startWithAlbums();
  await deleteUser(app.core, {}, owner.user.id);
  const statements = ["ALTER TABLE albums ADD FOREIGN KEY (user_id) REFERENCES users (id)"];
  await migrateDatabase(app.databaseUrl, [
    ...shippedMigrations(),
    { tag: "next", hash: "0", statements },
  ]);
  expect(await count(db, "albums")).toBe(1);
});

test("a backup from the middle of a deletion restores without the user or their data", async () => {
  const app = await startTestApp();
  const target = await createEmptyDatabase();
  onTestFinished(async () => void (await Promise.all([app.close(), target.drop()])));
  const { id } = await app.addUser();
  const rows = Array.from({ length: 6500 }, () => [id, "network", randomUUID(), new Date()]);
  const sql = "INSERT INTO known_devices (user_id, network, device_hash, last_seen_at) VALUES ?";
  await app.core.db.driver.query({ sql }, [rows]);
  await deleteUser(app.core, {}, id);
  expect(await count(app.core.db.driver, "known_devices")).toBe(500);

  const file = join(app.core.config.dataDir, "backup.gz");
  await writeBackup(app.databaseUrl, file, app.clock.now());
  await restoreBackup(target.url, file, app.clock.now());
  const restored = await connectOnce(target.url);
  const left = ["users", "known_devices", "deleted_users"].map((from) => count(restored, from));
  expect(await Promise.all(left).finally(() => restored.end())).toEqual([0, 0, 0]);
});
