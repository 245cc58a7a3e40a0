import { z } from "zod";
import { MAX_PATH_RULE_GROUPS, MAX_PATH_RULES, MAX_RULE_PATH_LENGTH } from "./limits";
import { RULES } from "./problems";
import { idSchema } from "./users";

/** Who may open a path. `users` is everyone who may open the app. */
export const PATH_ACCESS = ["open", "users", "groups", "admins"] as const;
export type PathAccess = (typeof PATH_ACCESS)[number];

/** A rule for one path of a guarded app, and for everything below it. */
export type PathRule = {
  path: string;
  /** Null leaves it to the parent path, for a rule that only marks background requests. */
  access: PathAccess | null;
  /** Empty unless `access` is `groups`. */
  groupIds: string[];
  /** Whether its requests leave the idle timeout running. */
  background: boolean;
};

/** Removes the differences that some server ignores: case, accents and the form of a letter. */
export function foldPath(path: string): string {
  return path
    .normalize("NFKD")
    .toUpperCase()
    .toLowerCase()
    .replaceAll("ς", "σ")
    .replace(/[\p{M}\p{Cf}]/gu, "");
}

/** A segment that every server reads alike: no syntax in it, and no dot or space at its end. */
const PLAIN_SEGMENT = /^(?!\s)[^/\\%;?#*\p{Cc}\p{Cs}]+(?<![.\s])$/u;

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment).normalize();
  } catch {
    return segment;
  }
}

/** The path as it is stored, if it is a plain one: `/a%C3%B1o/` and `/año/*` become `/año`. */
function parseRulePath(text: string): string | undefined {
  if (!text.startsWith("/")) return undefined;
  const segments = text
    .replace(/\/\*?$/, "")
    .split("/")
    .slice(1)
    .map(decodeSegment);
  const plain = segments.every((segment) => PLAIN_SEGMENT.test(foldPath(segment)));
  return plain ? `/${segments.join("/")}` : undefined;
}

const pathRuleSchema = z
  // Strict, because a misspelt `access` would leave the path unprotected.
  .strictObject({
    path: z
      .string()
      .trim()
      .overwrite((text) => parseRulePath(text) ?? text)
      .max(MAX_RULE_PATH_LENGTH)
      .refine(parseRulePath, RULES.invalid_path),
    access: z.enum(PATH_ACCESS).nullable().default(null),
    groupIds: z
      .array(idSchema)
      .max(MAX_PATH_RULE_GROUPS)
      .overwrite((ids) => [...new Set(ids)])
      .default([]),
    background: z.boolean().default(false),
    /** Ignored. It is allowed so that a rule can be sent back as it was read. */
    groups: z.unknown().optional(),
  })
  .overwrite(({ groups: _names, ...rule }) => rule)
  .refine(({ access, background }) => access !== null || background, {
    path: ["access"],
    message: RULES.rule_without_effect,
  })
  .refine(({ access, groupIds }) => (access === "groups") === groupIds.length > 0, {
    path: ["groupIds"],
    message: RULES.groups_for_access,
  });

export const pathRulesSchema = z
  .array(pathRuleSchema)
  .max(MAX_PATH_RULES)
  .superRefine((rules, context) => {
    const seen = new Set<string>();
    for (const [index, { path }] of rules.entries()) {
      if (seen.has(foldPath(path))) {
        context.addIssue({ code: "custom", path: [index, "path"], message: RULES.repeated_path });
      }
      seen.add(foldPath(path));
    }
  });
