import SCIMMY from "scimmy";
import { beforeAll, expect, test } from "vitest";
import { revokeApiKey } from "@/core/api-keys/keys";
import { addApiKey } from "@/testing/api-keys";
import { addDirectory, type Directory, ENTERPRISE_URN, GROUP_URN, USER_URN } from "@/testing/scim";
import { useTestApp } from "@/testing/test-app";

const app = useTestApp();
const ERROR_URN = "urn:ietf:params:scim:api:messages:2.0:Error";
let scim: Directory;
const ids = {};
beforeAll(async () => {
  scim = await addDirectory(app);
  for (const [userName, values] of Object.entries({
    ana: { title: "Cook", name: { givenName: "Ana", familyName: "O'Hara" }, externalId: "A" },
    bo: { active: false, displayName: 'Bo "50%" \\ Lind', [ENTERPRISE_URN]: { division: "Sur" } },
    cy: { emails: [{ value: "cy@example.org", type: "work" }] },
  })) {
    ids[userName] = (await scim.addUser({ userName, ...values })).id;
  }
});

test("only a live scim key is answered, and each refusal is SCIM's own", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const revoked = await addApiKey(app, "scim");
  await revokeApiKey(app.core, {}, revoked.id);
  const limited = await addApiKey(app, "scim", { requestsPerMinute: 1 });
  await limited.fetch("/scim/v2/Users");
  for (const [caller, status] of [
    [app.browser(), 401],
    [admin, 401],
    [app.browser({ token: await app.issueToken(admin.user) }), 401],
    [revoked, 401],
    [await addApiKey(app, "read"), 403],
    [await addApiKey(app, "users"), 403],
    [limited, 429],
  ]) {
    for (const path of ["Users", "Groups", "Schemas", "ServiceProviderConfig", "Nothing"]) {
      const response = await caller.fetch(`/scim/v2/${path}`);
      expect(response.headers.get("content-type")).toMatch(/^application\/scim\+json/);
      expect([response.status, await response.json()]).toMatchObject([
        status,
        { schemas: [ERROR_URN], status: String(status) },
      ]);
    }
  }
});

test.each([
  ["GET", "/Users/none", undefined, 404],
  ["GET", "/Users/%ff%00", undefined, 404],
  ["GET", "/Schemas/none", undefined, 404],
  ["GET", "/constructor", undefined, 404],
  ["GET", "/Schemas?filter=id+pr", undefined, 403],
  ["GET", "/Users?count=many", undefined, 400],
  ["GET", "/Me", undefined, 501],
  ["POST", "/Bulk", {}, 501],
  ["POST", "/Schemas", {}, 405],
  ["DELETE", "/Users", undefined, 405],
  ["POST", "/Users", [], 400],
  ["POST", "/Users", {}, 400],
  ["POST", "/Users", { userName: 7 }, 400],
  ["POST", "/Users", { userName: "DOMAIN\\no.address" }, 400],
  ["POST", "/Groups", {}, 400],
  ["PATCH", "/Users/none", { Operations: [] }, 400],
])("%s %s with %j is refused", async (method, path, json, status) => {
  expect(await scim.send(method, path, json)).toMatchObject({
    status,
    body: { schemas: [ERROR_URN], status: String(status), detail: expect.any(String) },
  });
});

test.each([
  ['userName sw "A"', "ana"],
  ['userName ne "ana" and userName lt "c"', "bo"],
  ['userName eq "ana" or userName eq "bo" and active eq true', "ana"],
  ['(userName eq "ana" or userName eq "bo") and active eq false', "bo"],
  ['not (externalId eq "A")', "bo cy"],
  ['externalId eq "a"', ""],
  ["title pr", "ana"],
  ["title eq null", "bo cy"],
  [`${USER_URN}:name.familyName co "o'h"`, "ana"],
  [`${ENTERPRISE_URN}:division eq "SUR"`, "bo"],
  ['displayName eq "Bo \\"50%\\" \\\\ Lind"', "bo"],
  ['displayName co "%"', "bo"],
  ['emails[type eq "work" and value ew "@example.org"]', "cy"],
  ['userName eq "x\' or 1=1 -- "', ""],
])("the filter %s finds its users", async (filter, names) => {
  const expected = names.split(" ").flatMap((name) => ids[name] ?? []);
  expect(await scim.find("/Users", filter)).toEqual(expected.sort());
});

test.each([
  "",
  "userName",
  "userName eq ana",
  'userName eq "ana',
  'userName is "ana"',
  'userName eq "ana" bo',
  'shoeSize eq "9"',
  "active gt true",
  'phoneNumbers eq "1"',
  "(".repeat(2000),
  "(".repeat(2001),
])("a filter that cannot be answered is refused (case %#)", async (filter) => {
  expect(await scim.send("GET", `/Users?${new URLSearchParams({ filter })}`)).toMatchObject({
    status: 400,
    body: { scimType: "invalidFilter" },
  });
});

test("pages cover everyone once, and hold only the attributes that were asked for", async () => {
  const pages = [];
  for (const query of ["startIndex=0&count=2", "startIndex=3&count=2", "startIndex=9", "count=-1"])
    pages.push(await scim.read(`/Users?${query}`));
  expect(pages.map((page) => [page.totalResults, page.startIndex, page.itemsPerPage])).toEqual([
    [3, 1, 2],
    [3, 3, 1],
    [3, 9, 0],
    [3, 1, 0],
  ]);
  expect(pages.flatMap((page) => page.Resources.map(({ id }) => id))).toEqual(
    Object.values(ids).sort(),
  );

  const search = { filter: "title pr", attributes: ["name.givenName", "TITLE"] };
  expect((await scim.send("POST", "/Users/.search", search)).body.Resources).toEqual([
    { schemas: [USER_URN], id: ids.ana, title: "Cook", name: { givenName: "Ana" } },
  ]);
  expect(await scim.read(`/Users/${ids.cy}?excludedAttributes=id,meta,emails.type`)).toEqual({
    ...{ schemas: [USER_URN], id: ids.cy, userName: "cy", active: true },
    emails: [{ value: "cy@example.org" }],
  });
});

test("SCIMMY accepts every kind of answer, and has the same attributes", async () => {
  const { Schemas, Messages } = SCIMMY;
  Schemas.User.extend(Schemas.EnterpriseUser, false);
  const group = await scim.addGroup({ members: [{ value: ids.ana }] });
  const { meta, schemas, ...config } = await scim.read("/ServiceProviderConfig");
  const list = await scim.read("/Users");
  const checked = [
    [Schemas.Group, group],
    [Schemas.ServiceProviderConfig, config],
    ...list.Resources.map((user) => [Schemas.User, user]),
    ...(await scim.read("/ResourceTypes")).Resources.map((type) => [Schemas.ResourceType, type]),
  ];
  // It throws on a wrong type, and drops an attribute that the RFC does not have.
  for (const [Schema, { meta, ...resource }] of checked) {
    expect(JSON.parse(JSON.stringify(new Schema(resource, "out")))).toMatchObject(resource);
  }
  expect(new Messages.ListResponse(list).totalResults).toBe(3);

  const outline = (attributes) =>
    Object.fromEntries(
      attributes.map(({ name, type, multiValued, subAttributes = [] }) => [
        name,
        { type, multiValued, parts: outline(subAttributes) },
      ]),
    );
  for (const [urn, Schema] of [
    [USER_URN, Schemas.User],
    [GROUP_URN, Schemas.Group],
    [ENTERPRISE_URN, Schemas.EnterpriseUser],
  ]) {
    const own = outline((await scim.read(`/Schemas/${encodeURIComponent(urn)}`)).attributes);
    const { password, ...theirs } = outline(
      JSON.parse(JSON.stringify(Schema.definition.describe())).attributes,
    );
    expect(theirs).toMatchObject(own);
    expect(Object.keys(own).sort()).toEqual(Object.keys(theirs).sort());
  }
});
