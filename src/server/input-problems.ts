import type { z } from "zod";
import { type InputProblem, type ProblemCode, RULES, type Rule } from "@/contract/problems";

type Issue = z.core.$ZodIssue;
type Finding = [code: ProblemCode, values?: InputProblem["values"]];

// Limits that keep the answer small, however large the input.
const MAX_PROBLEMS = 20;
const MAX_PATH_LENGTH = 200;

const RULE_BY_MESSAGE = new Map<string, Rule>(
  Object.entries(RULES).map(([rule, message]) => [message, rule as Rule]),
);

/** Turns zod's issues into Portero's stable codes: the first problem of each field. */
export function listInputProblems(issues: Issue[]): InputProblem[] {
  const problems = new Map<string, InputProblem>();
  for (const [index, issue] of issues.entries()) {
    if (isRedundantBound(issue, issues[index + 1])) continue;
    const [code, values = {}] = classifyIssue(issue);
    for (const path of listPaths(issue)) {
      if (!problems.has(path)) problems.set(path, { path, code, values });
      if (problems.size === MAX_PROBLEMS) return [...problems.values()];
    }
  }
  return [...problems.values()];
}

/** Whether this is zod's safe-integer bound, followed by the field's own, more useful bound. */
function isRedundantBound(issue: Issue, next: Issue | undefined): boolean {
  const isSafeRange = "origin" in issue && issue.origin === "int";
  return isSafeRange && next?.code === issue.code && next.path.join() === issue.path.join();
}

function listPaths(issue: Issue): string[] {
  const paths =
    issue.code === "unrecognized_keys"
      ? issue.keys.slice(0, MAX_PROBLEMS).map((key) => [...issue.path, key])
      : [issue.path];
  return paths.map((path) => path.join(".").slice(0, MAX_PATH_LENGTH));
}

function classifyIssue(issue: Issue): Finding {
  const rule = RULE_BY_MESSAGE.get(issue.message);
  if (rule) return [rule];
  switch (issue.code) {
    case "invalid_type":
      // An issue leaves out the input, so only its message tells that there was none.
      if (issue.message.endsWith("received undefined")) return ["required"];
      if (issue.expected === "int") return ["not_integer"];
      return ["wrong_type", { expected: issue.expected }];
    case "too_small":
      return classifyTooSmall(issue);
    case "too_big":
      return classifyTooBig(issue);
    case "invalid_value":
      return ["not_an_option", { options: issue.values.map(String).join(", ") }];
    case "invalid_format":
      return [issue.format === "datetime" ? "invalid_time" : "invalid"];
    case "unrecognized_keys":
      return ["unknown_field"];
    default:
      return ["invalid"];
  }
}

function classifyTooSmall({ origin, minimum, inclusive }: z.core.$ZodIssueTooSmall): Finding {
  const min = Number(minimum);
  if (origin === "string") return min === 1 ? ["required"] : ["too_short", { min }];
  if (origin === "array") return ["too_few", { min }];
  return [inclusive ? "too_small" : "not_above", { min }];
}

function classifyTooBig({ origin, maximum, inclusive }: z.core.$ZodIssueTooBig): Finding {
  const max = Number(maximum);
  if (origin === "string") return ["too_long", { max }];
  if (origin === "array") return ["too_many", { max }];
  return [inclusive ? "too_big" : "not_below", { max }];
}
