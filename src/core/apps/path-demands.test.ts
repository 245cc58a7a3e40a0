import { posix } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toUserGroups } from "@/contract/groups";
import { pathRulesSchema } from "@/contract/path-rules";
import { findPathDemands, findPathRefusal } from "./path-demands";

const RULES = pathRulesSchema.parse([
  { path: "/staff", access: "admins" },
  { path: "/staff/news", access: "users" },
  { path: "/open", access: "open" },
  { path: "/open/keys", access: "admins" },
  { path: "/año 1", access: "groups", groupIds: ["first-year"] },
  { path: "/menú", access: "open" },
  { path: "/staff/poll", background: true },
]);

/** What an ordinary user gets: `open`, `allowed` or the reason for a refusal. */
function verdict(target, rules = RULES, { role = "user", groups = [] } = {}) {
  const demands = findPathDemands(rules, { target, background: false });
  if (demands.open) return "open";
  return (
    findPathRefusal(demands, { user: { role }, groups: toUserGroups(groups) })?.reason ?? "allowed"
  );
}

test.each(
  Object.entries({
    open: ["/open", "/open/", "/open/a;b//c?next=/../staff", "/open/100%25", "/men%c3%ba/x"],
    allowed: [
      ...["/", "/staffroom", "/x/staff", "/?/staff", "/staff/news/1", "/a..b/..c", "//quiz"],
      ...["/opener", "/Open", "/%6Fpen", "//open", "/open;x", "/./open", "/open%2Fx", "/menu"],
    ],
    admin_required: [
      ...["/staff", "/staff/", "/staff?x", "/staff#x", "/Staff/marks", "/STAFF", "/staff/poll"],
      ...["/%73taff", "/%2573taff", "/%u0073taff", "/%C5%BFtaff", "/%EF%BD%93taff", "/staff%2Fx"],
      ...["//staff", "/./staff", "/%2e/staff", "/\\staff", "/staff\\x", "//host/staff"],
      ...["/staff;a=1/x", "/;a/staff", "/staff%3Bx", "/staff./x", "/staff%20/x", "/staff::$DATA"],
      ...["/staff/News", "/staff//news", "/staff/news;x", "/open/KEYS", "/open//keys"],
    ],
    path_not_allowed: ["/a%C3%B1o%201", "/A%C3%91O%201/x", "/an%CC%83o%201"],
    path_ambiguous: [
      ...["/open/../staff", "/open/%2e%2E/staff", "/open/..;/staff", "/open/..%2fstaff"],
      ...["/open/..\\staff", "/open/%252e%252e/staff", "/staff/../open", "/open/.%20./staff"],
      ...["/open/%c0%ae%c0%ae/staff", "/staff%00", "/st%09aff", "/;a%2Fb/staff", "/%25252525252e"],
      ...["*", "", "http://host/staff", undefined],
    ],
  }),
)("an ordinary user gets: %s", (expected, targets) => {
  for (const target of targets) expect(verdict(target), target).toBe(expected);
});

test("an admin passes no group's rule, and an unclear path needs every rule", () => {
  const groups = [{ id: "first-year", name: "Year 1" }];
  expect(verdict("/Staff", RULES, { role: "admin" })).toBe("allowed");
  expect(verdict("/a%C3%B1o%201", RULES, { role: "admin" })).toBe("path_not_allowed");
  expect(verdict("/a%C3%B1o%201", RULES, { groups })).toBe("allowed");
  expect(verdict("/a/../b", RULES, { role: "admin" })).toBe("path_ambiguous");
  expect(verdict("/a/../b", RULES, { role: "admin", groups })).toBe("allowed");
});

test("a rule for / covers the rest, and an app without rules takes any path", () => {
  const rules = pathRulesSchema.parse([
    { path: "/", access: "open" },
    { path: "/quiz", access: "users" },
  ]);
  const verdicts = ["/", "/about", "/QUIZ", "/a/../b"].map((path) => verdict(path, rules));
  expect(verdicts).toEqual(["open", "open", "allowed", "allowed"]);
  expect(verdict("/a/../%ff", null)).toBe("allowed");
});

test("no server that tidies a path in its own way lets a user into a closed part", () => {
  const steps = [
    (path) => decodeURIComponent(path),
    (path) => path.toLowerCase(),
    (path) => path.replace(/;[^/]*/g, ""),
    (path) => path.replaceAll("\\", "/"),
    (path) => path.replace(/\/+/g, "/"),
    (path) => path.replace(/(?<=[^./])[. ]+(?=\/|$)/g, ""),
    (path) => posix.normalize(path),
    (path) => new URL(path, "http://app.invalid").pathname,
  ];
  const piece = fc.constantFrom(
    ...["/", "/", "/", "/staff", "/open", "/news", "/keys", "staff", "/Staff", "/%73taff", "x"],
    ...[".", "..", "%2e", "%2f", "%252f", "%5c", "\\", ";", "%3b", "%20", "%3f", "#"],
  );
  const paths = fc.array(piece, { maxLength: 7 }).map((pieces) => `/${pieces.join("")}`);
  const server = fc.array(fc.constantFrom(...steps), { maxLength: 5 });
  const property = fc.property(paths, server, fc.boolean(), (written, tidying, trimmed) => {
    const target = trimmed ? written.replace("//", "/") : written;
    let seen: string;
    try {
      seen = tidying.reduce((path, step) => step(path), target);
    } catch {
      return;
    }
    const closed = /^\/(staff(?!\/news(\/|$))|open\/keys)(\/|$)/.test(seen);
    if (closed) expect(verdict(target)).toMatch(/admin_required|path_ambiguous/);
    if (verdict(target) === "open") expect(seen).toMatch(/^\/open(\/|$)/);
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
