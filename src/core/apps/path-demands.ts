import { LRUCache } from "lru-cache";
import { isWithinLimit, type UserGroups } from "@/contract/groups";
import { foldPath, type PathRule } from "@/contract/path-rules";
import { Refusal } from "@/contract/reasons";
import type { User } from "@/contract/users";
import type { BrowserSessionUse } from "@/core/browser-sessions/activity";
import { readRequestPath } from "./request-path";

/** A request to a guarded app: its path and query, and whether it calls itself background. */
export type AppRequest = { target: string | undefined; background: boolean };

/** What an app's path rules ask of one request. */
export type PathDemands = {
  /** Whether it needs no sign-in. */
  open: boolean;
  /** The caller must satisfy each of these. */
  rules: PathRule[];
  /** Whether the path could lead anywhere, so that every rule applies. */
  ambiguous: boolean;
  use: BrowserSessionUse;
};

function toSegments(path: string): string[] {
  return path.split("/").filter(Boolean);
}

/** A rule's path as browsers send it, and folded. Kept because each check needs every rule's. */
const spellings = new LRUCache<string, { literal: string[]; folded: string[] }>({
  max: 5000,
  memoMethod: (path) => ({
    literal: toSegments(new URL(path, "http://app.invalid").pathname),
    folded: toSegments(foldPath(path)),
  }),
});

function startsWith(segments: string[], prefix: string[]): boolean {
  return prefix.every((segment, index) => segments[index] === segment);
}

function depthOf({ path }: PathRule): number {
  return spellings.memo(path).literal.length;
}

/**
 * The longest rule that the path spells exactly decides, together with each longer rule that a
 * lenient server would match. So an odd spelling can add a demand, but never lift one.
 */
export function findPathDemands(
  allRules: PathRule[] | null | undefined,
  { target, background }: AppRequest,
): PathDemands {
  const use = background ? "background" : "guarded_app";
  if (!allRules?.length) return { open: false, rules: [], ambiguous: false, use };
  const path = readRequestPath(target);
  if (!path) return { open: false, rules: allRules, ambiguous: true, use };

  const matching = allRules.filter((rule) =>
    path.lenient.some((segments) => startsWith(segments, spellings.memo(rule.path).folded)),
  );
  const deciding = matching.filter(({ access }) => access !== null);
  const exact = deciding.filter((rule) =>
    startsWith(path.literal, spellings.memo(rule.path).literal),
  );
  const depth = Math.max(...exact.map(depthOf));
  const rules = deciding.filter((rule) => depthOf(rule) >= depth);
  return {
    open: exact.length > 0 && rules.every(({ access }) => access === "open"),
    rules,
    ambiguous: false,
    use: matching.some((rule) => rule.background) ? "background" : use,
  };
}

/** Why a signed-in caller may not open the path, if they may not. */
export function findPathRefusal(
  { rules, ambiguous }: PathDemands,
  { user, groups }: { user: Pick<User, "role">; groups: UserGroups },
): Refusal | undefined {
  const unmet = rules.find(({ access, groupIds }) =>
    access === "admins"
      ? user.role !== "admin"
      : !isWithinLimit({ limitedToGroups: access === "groups", groupIds }, groups),
  );
  if (!unmet) return undefined;
  if (ambiguous) return new Refusal("path_ambiguous");
  return new Refusal(unmet.access === "admins" ? "admin_required" : "path_not_allowed");
}
