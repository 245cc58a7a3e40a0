import type { ScimObject } from "@/contract/scim";
import type { Comparison, Filter } from "./filter";

function compare(entry: ScimObject, comparison: Comparison): boolean {
  const [attribute] = comparison.path;
  const held = attribute && entry[attribute.name];
  if (comparison.op === "pr") return held !== undefined && held !== "";
  const { op, value } = comparison;
  if (typeof value === "boolean") return ((held ?? false) === value) === (op === "eq");
  if (typeof held !== "string") return op === "ne";

  const fold = (text: string): string => (attribute?.caseExact ? text : text.toLowerCase());
  const [left, right] = [fold(held), fold(value)];
  switch (op) {
    case "eq":
      return left === right;
    case "ne":
      return left !== right;
    case "co":
      return left.includes(right);
    case "sw":
      return left.startsWith(right);
    case "ew":
      return left.endsWith(right);
    case "gt":
      return left > right;
    case "ge":
      return left >= right;
    case "lt":
      return left < right;
    case "le":
      return left <= right;
  }
}

/** Whether one entry of a list, such as an email address, passes the filter of a PATCH's path. */
export function matchesEntry(entry: ScimObject, filter: Filter): boolean {
  switch (filter.op) {
    case "and":
      return filter.filters.every((part) => matchesEntry(entry, part));
    case "or":
      return filter.filters.some((part) => matchesEntry(entry, part));
    case "not":
      return !matchesEntry(entry, filter.filter);
    case "entry":
      return false;
    default:
      return compare(entry, filter);
  }
}

/** The entry that a filter of equalities describes: `type eq "work"` gives `{type: "work"}`. */
export function describeEntry(filter: Filter): ScimObject | undefined {
  if (filter.op === "eq") return { [filter.path[0]?.name ?? ""]: filter.value };
  if (filter.op !== "and") return undefined;
  const parts = filter.filters.map(describeEntry);
  return parts.includes(undefined) ? undefined : Object.assign({}, ...parts);
}
