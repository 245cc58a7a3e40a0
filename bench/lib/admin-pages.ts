import { findPeople } from "@/testing/population";
import type { Site } from "./bench";
import { type Probe, toProbe } from "./load";

const DAY_MS = 24 * 3600 * 1000;

/** The requests that the admin pages make, by group and case. */
export async function listAdminPages(site: Site) {
  const admin = await site.admin();
  // The low numbers are sure to have events of their own.
  const numbers = Array.from({ length: 25 }, (_, at) => 1000 + at * 401);
  const people = await findPeople(site.core, site.sql, numbers);
  const query = (path: string) => (input: object, expected: string) => {
    const search = new URLSearchParams({ input: JSON.stringify(input) });
    return toProbe(`/api/trpc/${path}?${search}`, { cookie: admin.cookie }, expected);
  };
  const users = query("admin.users.list");
  const events = query("admin.audit.list");
  const someone = '"email"';
  const someEvent = '"kind"';
  const nothing = '"items":[]';
  const daysAgo = (days: number) => new Date(Date.now() - days * DAY_MS).toISOString();

  return {
    "User list": {
      "first page": [users({}, someone)],
      "deep page": people.map(({ email }) => users({ cursor: email }, someone)),
      admins: [users({ role: "admin" }, someone)],
      "disabled users": [users({ active: false }, '"items"')],
    },
    "User search": {
      "whole email address": people.map(({ email }) => users({ search: email }, email)),
      "start of an email address": people.map(({ email }) =>
        users({ search: email.split("@")[0] }, email),
      ),
      "full name": people.map(({ name }) => users({ search: name }, someone)),
      "family name": people.map(({ name }) => users({ search: name.split(" ")[1] }, someone)),
      "no match": [users({ search: "xylophonist" }, nothing)],
    },
    "Audit log": {
      "first page": [events({}, someEvent)],
      "months back": [100, 200, 280].map((days) => events({ to: daysAgo(days) }, someEvent)),
      "rare kind": [events({ kind: "user.disabled" }, "user.disabled")],
      "one user": people.map(({ id }) => events({ userId: id }, id)),
      "one email address": people.map(({ email }) => events({ email }, email)),
      "busiest admin": [events({ userId: admin.id }, admin.id)],
      "busiest admin, one kind": [events({ userId: admin.id, kind: "user.created" }, admin.id)],
      "one IP address": [events({ address: "198.18.0.7" }, "198.18.0.7")],
    },
    Overview: {
      "people online": [query("admin.overview.countOnline")({}, '"sessions"')],
      "who is online": [query("admin.overview.listOnline")({ limit: 10 }, '"items"')],
      // Each request shifts its periods a little, so that no count comes from a cache.
      "30 days of charts": numbers.map((shiftMs) => {
        const edges = Array.from({ length: 31 }, (_, at) => daysAgo(30 - at + shiftMs / DAY_MS));
        return query("admin.overview.activity")({ edges }, '"signIns"');
      }),
    },
  } satisfies Record<string, Record<string, Probe[]>>;
}
