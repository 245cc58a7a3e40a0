import { beforeAll, expect, test } from "vitest";
import { setUsersActive } from "@/core/users/access";
import { updateUser } from "@/core/users/edit";
import { getUser } from "@/core/users/records";
import { addGroup } from "@/testing/groups";
import { addOidcApp, oauthOutcome } from "@/testing/oidc-client";
import { addDirectory, type Directory, ENTERPRISE_URN, USER_URN } from "@/testing/scim";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();
let scim: Directory;
beforeAll(async () => {
  scim = await addDirectory(app);
});

const stored = (id) => getUser(app.core, { id });
const DISABLE = { op: "replace", path: "active", value: false };

test("Entra's requests create, change and disable a user, and read back what they sent", async () => {
  const userName = "Ana.Ruiz@Tenant.onmicrosoft.com";
  expect(await scim.find("/Users", `userName eq "${userName}"`)).toEqual([]);
  const sent = {
    schemas: [USER_URN, ENTERPRISE_URN],
    externalId: "aruiz",
    userName,
    active: true,
    emails: [{ primary: true, type: "work", value: "Ana@Example.org" }],
    name: { formatted: "Ana Ruiz", familyName: "Ruiz", givenName: "Ana" },
    preferredLanguage: "es-ES",
    [ENTERPRISE_URN]: { department: "Sales" },
  };
  const extras = { meta: { resourceType: "User" }, roles: [], title: null };
  const { status, headers, body } = await scim.send("POST", "/Users", { ...sent, ...extras });
  const { id } = body;
  const location = `${app.core.config.appUrl}/scim/v2/Users/${id}`;
  expect([status, headers.get("location")]).toEqual([201, location]);
  expect(body).toEqual({ ...sent, id, meta: expect.objectContaining({ location }) });
  expect(await stored(id)).toMatchObject({
    ...{ email: "ana@example.org", username: null, name: "Ana Ruiz", familyName: "Ruiz" },
    ...{ role: "user", locale: "es", passwordHash: null },
  });

  const patched = await scim.patch(
    `/Users/${id}`,
    { op: "Replace", path: 'emails[type eq "work"].value', value: "ana.sol@example.org" },
    { op: "Add", path: 'phoneNumbers[type eq "mobile"].value', value: "600" },
    { op: "Add", path: 'roles[primary eq "True"].value', value: "admin" },
    { op: "Add", path: `${ENTERPRISE_URN}:manager`, value: "boss" },
    { op: "Remove", path: "preferredLanguage" },
    {
      op: "replace",
      value: {
        "NAME.familyname": "Sol",
        displayName: "Ana Sol",
        [`${ENTERPRISE_URN}:division`]: "Sur",
      },
    },
    { op: "Replace", path: "active", value: "False" },
  );
  expect(patched.body).toEqual({
    ...body,
    active: false,
    displayName: "Ana Sol",
    preferredLanguage: undefined,
    emails: [{ primary: true, type: "work", value: "ana.sol@example.org" }],
    phoneNumbers: [{ type: "mobile", value: "600" }],
    roles: [{ primary: true, value: "admin" }],
    name: { ...sent.name, familyName: "Sol" },
    [ENTERPRISE_URN]: { department: "Sales", division: "Sur", manager: { value: "boss" } },
  });
  expect(await scim.read(`/Users/${id}`)).toEqual(patched.body);
  expect(await stored(id)).toMatchObject({ name: "Ana Sol", active: false, role: "user" });
  for (const filter of [
    `UserName Eq "${userName.toUpperCase()}"`,
    'externalId eq "aruiz"',
    'emails[type eq "work"].value eq "Ana.Sol@example.org"',
    `id eq "${id}" and manager eq "boss"`,
  ]) {
    expect(await scim.find("/Users", filter), filter).toEqual([id]);
  }
  expect((await app.eventsOf({ id })).map(({ kind, actorKey }) => `${actorKey} ${kind}`)).toEqual(
    ["created", "updated", "disabled"].map((what) => `Directory user.${what}`),
  );
});

test("Okta's placeholder password is dropped, a duplicate is a 409, and PUT replaces", async () => {
  const sent = { userName: "bo.lind", title: "Cook", password: "1mz050nq-placeholder", groups: [] };
  const user = await scim.addUser(sent);
  expect(JSON.stringify(user)).not.toContain(sent.password);
  expect(await stored(user.id)).toMatchObject({ username: "bo.lind", passwordHash: null });
  expect(await scim.send("POST", "/Users", { userName: "BO.LIND" })).toMatchObject({
    status: 409,
    body: { status: "409", scimType: "uniqueness" },
  });

  const { title, ...rest } = user;
  const replacement = { ...rest, userName: "bo@example.org", displayName: "Bo", active: false };
  expect((await scim.send("PUT", `/Users/${user.id}`, replacement)).body).toEqual(replacement);
  expect(await stored(user.id)).toMatchObject({ username: null, email: "bo@example.org" });
  await scim.send("PUT", `/Users/${user.id}`, { userName: "bo@example.org" });
  expect(await stored(user.id)).toMatchObject({ active: false, name: "Bo" });
});

test.each([
  ["a PATCH with a path", (path) => scim.patch(path, DISABLE)],
  ["a PATCH without", (path) => scim.patch(path, { op: "replace", value: { active: false } })],
  ["a PUT", async (path) => scim.send("PUT", path, { ...(await scim.read(path)), active: false })],
  ["a DELETE", (path) => scim.send("DELETE", path)],
])("%s has ended every session, token and app sign-in by its answer", async (_name, disable) => {
  const moodle = await addOidcApp(app);
  const leaver = await app.signedIn();
  const phone = app.browser({ token: await app.issueToken(leaver.user) });
  const tokens = await moodle.signIn(leaver);
  expect((await disable(`/Users/${leaver.user.id}`)).status).toBeLessThan(300);

  expect(await reasonOf(app.browser().api.auth.login.mutate(leaver.user))).toBe("account_disabled");
  // Coming back revives none of them.
  await setUsersActive(app.core, {}, [leaver.user.id], true);
  expect(await leaver.api.auth.me.query()).toBeNull();
  expect((await phone.fetch("/auth/verify")).status).toBe(401);
  expect(await oauthOutcome(moodle.userinfo(tokens))).toBe("invalid_token");
});

test("someone who is in Portero already is found by address, and keeps their account", async () => {
  const [found, posted] = [
    await app.addUser({ email: "max@müller.example", username: "max" }),
    await app.addUser(),
  ];
  expect(await scim.find("/Users", 'userName eq "Max@xn--mller-kva.example"')).toEqual([found.id]);
  await scim.patch(`/Users/${found.id}`, { op: "add", path: "externalId", value: "7" });
  expect(await stored(found.id)).toMatchObject({ username: "max", name: "Robin Hale" });

  const emails = [{ value: posted.email.toUpperCase() }];
  expect(await scim.addUser({ userName: "robin@tenant.example", emails })).toMatchObject({
    id: posted.id,
    emails,
  });
  expect((await (await app.signIn(posted)).api.auth.me.query()).name).toBe("Robin Hale");

  const admin = await app.signedIn({ role: "admin" });
  const { items } = await admin.api.admin.users.list.query();
  const ownership = (id) => items.find((user) => user.id === id).directory;
  expect([ownership(found.id)?.externalId, ownership(admin.user.id)]).toEqual(["7", null]);
  const data = await (await (await app.signIn(found)).fetch("/api/account/export")).json();
  expect(data.directory).toMatchObject([{ attributes: { externalId: "7" } }]);
});

test("of ten simultaneous POSTs for one person, one creates them", async () => {
  const post = () => scim.send("POST", "/Users", { userName: "twin@example.org" });
  const answers = await Promise.all(Array.from({ length: 10 }, post));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, ...Array(9).fill(409)]);
});

test("a change made in Portero is read back, and stays until the directory names it", async () => {
  const { id } = await scim.addUser({ displayName: "Cy", emails: [{ value: "cy@example.org" }] });
  await updateUser(app.core, {}, id, { name: "Cyrus", email: "cyrus@example.org" });
  expect((await scim.patch(`/Users/${id}`, DISABLE)).body).toMatchObject({
    displayName: "Cyrus",
    emails: [{ value: "cyrus@example.org" }],
  });
  await scim.patch(`/Users/${id}`, { op: "replace", path: "displayName", value: "Cy" });
  expect(await stored(id)).toMatchObject({ name: "Cy", email: "cyrus@example.org" });
});

test("DELETE unlists a user and keeps their data, and the same person comes back to it", async () => {
  const leaver = await app.signedIn();
  const { id, email } = leaver.user;
  await scim.addUser({ userName: email, externalId: "e1" });
  const local = await addGroup(app.core, [leaver.user]);
  await scim.addGroup({ members: [{ value: id }] });

  expect((await scim.send("DELETE", `/Users/${id}`)).status).toBe(204);
  for (const method of ["GET", "DELETE"])
    expect((await scim.send(method, `/Users/${id}`)).status).toBe(404);
  expect(await scim.find("/Users", `userName eq "${email}" or externalId eq "e1"`)).toEqual([]);
  expect((await scim.read(`/Groups/${local.id}`)).members).toEqual([]);
  expect(await stored(id)).toMatchObject({ active: false, email });

  expect(await scim.addUser({ userName: email, externalId: "e1" })).toMatchObject({
    id,
    active: true,
    groups: [{ value: local.id }],
  });
  await app.signIn(leaver.user);
});

test("another person who gets a leaver's address does not get their account", async () => {
  const leaver = await app.addUser();
  await scim.addUser({ userName: leaver.email, externalId: "first" });
  await scim.send("DELETE", `/Users/${leaver.id}`);
  const { id } = await scim.addUser({ userName: leaver.email, externalId: "second" });
  expect(await stored(id)).toMatchObject({ email: leaver.email, passwordHash: null });
  expect(await stored(leaver.id)).toMatchObject({ username: `former-${leaver.id}`, active: false });
});

test("an admin is never changed, also one who came from the directory", async () => {
  const local = await app.addUser({ role: "admin" });
  const promoted = await scim.addUser();
  await updateUser(app.core, {}, promoted.id, { role: "admin" });
  expect(await scim.find("/Users", `id eq "${local.id}" or id eq "${promoted.id}"`)).toEqual([
    promoted.id,
  ]);
  for (const id of [local.id, promoted.id]) {
    const before = await stored(id);
    const answers = [
      await scim.patch(`/Users/${id}`, DISABLE),
      await scim.send("PUT", `/Users/${id}`, { userName: "mine@example.org" }),
      await scim.send("DELETE", `/Users/${id}`),
      await scim.send("POST", "/Users", { userName: before.email }),
      await scim.send("POST", "/Users", { userName: "x", emails: [{ value: before.email }] }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 409, 409]);
    expect(await stored(id)).toEqual(before);
  }
});

test.each([
  ["invalidPath", { op: "replace", path: "shoeSize", value: "9" }],
  ["invalidPath", { op: "replace", path: "password", value: "x" }],
  ["invalidPath", { op: "replace", value: { role: "admin" } }],
  ["invalidPath", { op: "add", path: "__proto__.active", value: "x" }],
  ["invalidPath", { op: "replace", path: 'emails[type eq "work"', value: "x" }],
  ["invalidSyntax", { op: "move", path: "title", value: "x" }],
  ["invalidValue", { op: "replace", path: "active", value: "no" }],
  ["invalidValue", { op: "replace", path: "title" }],
  ["invalidValue", { op: "replace", path: "name", value: { nick: "x" } }],
  ["invalidValue", { op: "replace", path: "emails", value: [{ value: "not an address" }] }],
  ["invalidValue", { op: "replace", path: "displayName", value: "a\nb" }],
  ["invalidValue", { op: "replace", path: "userName", value: "no address" }],
  ["invalidValue", { op: "replace", path: "title", value: "x".repeat(40_000) }],
  ["invalidValue", { op: "replace", path: "externalId", value: "x".repeat(256) }],
  ["noTarget", { op: "remove" }],
  ["noTarget", { op: "replace", path: 'emails[value co "@x"].type', value: "home" }],
  ["mutability", { op: "remove", path: "userName" }],
  ["mutability", { op: "remove", path: "active" }],
  ["mutability", { op: "replace", path: "id", value: "1" }],
  ["mutability", { op: "add", path: "groups", value: [{ value: "1" }] }],
  ["uniqueness", { op: "add", path: "emails", value: [{ value: "taken@example.org" }] }],
])("a PATCH with a fault changes nothing (%s, case %#)", async (scimType, operation) => {
  if (scimType === "uniqueness") await app.addUser({ email: "taken@example.org" });
  const user = await scim.addUser();
  const path = `/Users/${user.id}`;
  const { status, body } = await scim.patch(path, DISABLE, operation);
  expect([status, body.scimType]).toEqual([scimType === "uniqueness" ? 409 : 400, scimType]);
  expect(await scim.read(path)).toEqual(user);
});

test("lists are patched as the RFC's examples say", async () => {
  const work = { value: "dee@example.org", type: "work", primary: true };
  const home = { value: "dee@home.example", type: "home" };
  const { id } = await scim.addUser({
    emails: [work],
    addresses: [{ type: "work", region: "CA" }],
  });
  const apply = async (operation) => (await scim.patch(`/Users/${id}`, operation)).body;

  const add = { op: "add", value: { emails: [home] } };
  await apply(add);
  expect((await apply(add)).emails).toEqual([work, home]);
  expect(
    (await apply({ op: "replace", path: 'emails[type eq "home"].primary', value: true })).emails,
  ).toEqual([
    { ...work, primary: false },
    { ...home, primary: true },
  ]);
  expect((await stored(id)).email).toBe(home.value);
  const path = 'emails[type eq "home" and value ew ".example"]';
  expect((await apply({ op: "remove", path })).emails).toEqual([{ ...work, primary: false }]);
  const value = { type: "work", locality: "Vigo" };
  expect(
    (await apply({ op: "replace", path: 'addresses[type eq "work"]', value })).addresses,
  ).toEqual([value]);
});
