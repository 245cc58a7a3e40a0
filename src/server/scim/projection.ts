// The parameters `attributes` and `excludedAttributes` (RFC 7644, section 3.9).

import type { ScimObject } from "@/contract/scim";
import { findPath, type ResourceType } from "@/core/scim/schemas";
import { readMember, withoutEmpty } from "@/core/scim/values";

/** Each path is a list of names. With `only` they alone are sent, and otherwise all but them. */
export type Projection = { only: boolean; paths: string[][] };

/** A name that no schema has selects nothing. */
export function readProjection(type: ResourceType, query: Record<string, unknown>): Projection {
  const readNames = (parameter: string): string[] =>
    [readMember(query, parameter)]
      .flat()
      .flatMap((list) => (typeof list === "string" && list ? list.split(",") : []));
  const wanted = readNames("attributes");
  const only = wanted.length > 0;
  const found = (only ? wanted : readNames("excludedAttributes")).flatMap((text) => {
    const path = findPath(type, text.trim());
    return path ? [path.map(({ name }) => name)] : [];
  });
  return { only, paths: found };
}

/** Whether any part of a top-level attribute is sent. */
export function isProjected({ only, paths }: Projection, name: string): boolean {
  const own = paths.filter(([first]) => first === name);
  return only ? own.length > 0 : own.every((path) => path.length > 1);
}

export function project(object: ScimObject, projection: Projection): ScimObject {
  const kept: ScimObject = {};
  for (const [name, value] of Object.entries(object)) {
    if (!isProjected(projection, name)) continue;
    const paths = projection.paths.filter(([first]) => first === name).map((path) => path.slice(1));
    const isWhole = paths.length === 0 || paths.some((path) => path.length === 0);
    const inner = { ...projection, paths };
    if (isWhole || typeof value !== "object") kept[name] = value;
    else if (Array.isArray(value)) kept[name] = value.map((entry) => project(entry, inner));
    else kept[name] = project(value, inner);
  }
  return withoutEmpty(kept);
}
