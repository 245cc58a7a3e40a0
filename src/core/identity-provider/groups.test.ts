import { randomUUID } from "node:crypto";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { groupNamesOf, NO_GROUPS } from "@/contract/groups";
import { createGroup } from "@/core/groups/groups";
import { addMembers } from "@/core/groups/members";
import { setUsersActive } from "@/core/users/access";
import { getUser } from "@/core/users/records";
import { readConfig } from "@/platform/env";
import { outcomeIn, startIdentityProvider } from "@/testing/identity-provider";
import { useTestApp } from "@/testing/test-app";
import { readGroups } from "./claims";

const provider = await startIdentityProvider("http://localhost:3000");
const app = useTestApp({
  env: {
    ...provider.env,
    OIDC_ALLOWED_DOMAINS: "acme.example",
    OIDC_CREATE_USERS: "true",
    OIDC_GROUPS: "Staff, it-admins=IT, helpdesk=IT, finance=Año 1, guarded=Guarded",
    LOG_LEVEL: "error",
  },
});
afterAll(() => provider.stop());

function addPerson() {
  const claims = { email: `${randomUUID()}@acme.example`, email_verified: true, name: "Robin" };
  const subject = provider.addPerson();
  const read = () => getUser(app.core, { email: claims.email });
  return {
    read,
    groups: async () => groupNamesOf((await read()).groups ?? NO_GROUPS),
    signIn(groups: unknown, { inIdToken = true, browser = app.browser() } = {}) {
      provider.setClaims(
        subject,
        { ...claims, groups },
        inIdToken ? { ...claims, groups } : claims,
      );
      return provider.signIn(browser, subject);
    },
  };
}

test("each sign-in moves the person into and out of the mapped groups, and of no other", async () => {
  const person = addPerson();
  await person.signIn(["Staff", "it-admins", "helpdesk", "unmapped"]);
  expect(await person.groups()).toEqual(["IT", "Staff"]);
  const user = await person.read();
  const choir = await createGroup(app.core, {}, { name: "Choir" });
  await addMembers(app.core, {}, choir.id, [user.id]);

  await person.signIn(["helpdesk", "finance"], { inIdToken: false });
  expect(await person.groups()).toEqual(["Año 1", "Choir", "IT"]);
  await person.signIn("Staff");
  expect(await person.groups()).toEqual(["Choir", "Staff"]);
  await person.signIn(undefined);
  expect(await person.groups()).toEqual(["Choir"]);
  const removals = (await app.eventsOf(user)).filter(({ kind }) => kind === "group.member_removed");
  expect(removals.map(({ details }) => details.name).sort()).toEqual([
    "Año 1",
    "IT",
    "Staff",
    "Staff",
  ]);
});

test("the policy of a group holds for the sign-in that joins it", async () => {
  await createGroup(app.core, {}, { name: "guarded", policy: { requireSecondFactor: "everyone" } });
  const browser = app.browser();
  await addPerson().signIn(["guarded"], { browser });
  expect((await browser.api.auth.pending.query())?.status).toBe("second_factor_setup_required");
});

test("a refused sign-in changes no group, and one whose groups cannot be read is refused", async () => {
  const person = addPerson();
  await person.signIn(["Staff"]);
  provider.faults.userinfoDown = true;
  onTestFinished(() => void Object.assign(provider.faults, { userinfoDown: false }));
  expect(outcomeIn(await person.signIn([], { inIdToken: false }))).toBe("provider_unavailable");
  await setUsersActive(app.core, {}, [(await person.read()).id], false);
  expect(outcomeIn(await person.signIn(["helpdesk"]))).toBe("account_disabled");
  expect(await person.groups()).toEqual(["Staff"]);
});

test("groups that the provider keeps elsewhere are unknown, not none", () => {
  expect(readGroups("groups", [{ _claim_names: { groups: "src1" } }, {}])).toBeUndefined();
  expect(readGroups("roles", [{ groups: ["a"] }, { roles: ["b", 7, null] }])).toEqual(["b"]);
});

test("OIDC_GROUPS takes a distinguished name, and refuses half a pair", () => {
  const read = (OIDC_GROUPS: string) => readConfig({ ...provider.env, OIDC_GROUPS }).oidc?.groups;
  expect(read("cn=staff\\,dc=acme=Staff, Year 7")?.mappings).toEqual([
    { value: "cn=staff,dc=acme", name: "Staff" },
    { value: "Year 7", name: "Year 7" },
  ]);
  for (const text of ["staff=", "=Staff"]) expect(() => read(text)).toThrow(/OIDC_GROUPS/);
  expect(read("")).toBeUndefined();
});
