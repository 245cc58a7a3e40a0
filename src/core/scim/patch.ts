// PATCH (RFC 7644, section 3.5.2), applied to a copy of the resource. The caller stores the result
// in one transaction, so a PATCH applies whole or not at all.

import { MAX_SCIM_OPERATIONS, type ScimObject } from "@/contract/scim";
import { ScimError } from "./errors";
import { type PathStep, parsePath } from "./filter";
import { describeEntry, matchesEntry } from "./match-entry";
import { type Attribute, findAttribute, type ResourceType } from "./schemas";
import {
  asList,
  asObject,
  asText,
  isRecord,
  readComplex,
  readMember,
  readValue,
  toRecord,
  withoutEmpty,
} from "./values";

const PATCH_SCHEMA = "urn:ietf:params:scim:api:messages:2.0:PatchOp";
const OPS = ["add", "replace", "remove"] as const;

export type Operation = { op: (typeof OPS)[number]; path: PathStep[]; value: unknown };

function readOperation(type: ResourceType, given: unknown): Operation[] {
  if (!isRecord(given)) throw new ScimError("invalidSyntax", "An operation must be an object.");
  const [name, path, value] = ["op", "path", "value"].map((key) => readMember(given, key));
  const op = OPS.find((known) => typeof name === "string" && known === name.toLowerCase());
  if (!op) throw new ScimError("invalidSyntax", "op must be add, replace or remove.");
  if (op !== "remove" && value === undefined) {
    throw new ScimError("invalidValue", `${op} needs a value.`);
  }
  if (path !== undefined && path !== null && path !== "") {
    if (typeof path !== "string") throw new ScimError("invalidPath", "path must be a string.");
    return [{ op, path: parsePath(type, path), value }];
  }
  if (op === "remove") throw new ScimError("noTarget", "remove needs a path.");
  if (!isRecord(value)) {
    throw new ScimError("invalidValue", "Without a path, value must be an object of attributes.");
  }
  return Object.entries(value)
    .filter(([key]) => key !== "schemas")
    .map(([key, each]) => ({ op, path: parsePath(type, key), value: each }));
}

/** Reads the body of a PATCH. An operation without a path becomes one for each of its attributes. */
export function readOperations(type: ResourceType, body: unknown): Operation[] {
  const message = isRecord(body) ? body : {};
  const [schemas, operations] = ["schemas", "Operations"].map((key) => readMember(message, key));
  if (schemas !== undefined && ![schemas].flat().includes(PATCH_SCHEMA)) {
    throw new ScimError("invalidSyntax", `schemas must name ${PATCH_SCHEMA}.`);
  }
  if (!Array.isArray(operations) || operations.length === 0) {
    throw new ScimError("invalidSyntax", "Operations must be a list of at least one operation.");
  }
  if (operations.length > MAX_SCIM_OPERATIONS) {
    throw new ScimError("tooMany", `A PATCH can have ${MAX_SCIM_OPERATIONS} operations.`);
  }
  return operations.flatMap((operation) => readOperation(type, operation));
}

export function applyOperations(resource: ScimObject, operations: Operation[]): ScimObject {
  const copy = structuredClone(resource);
  for (const operation of operations) applyOperation(copy, operation);
  return withoutEmpty(copy);
}

function applyOperation(holder: ScimObject, operation: Operation): void {
  const { op, value } = operation;
  const [step, ...rest] = operation.path;
  if (!step) return;
  const { attribute, filter } = step;
  const { name } = attribute;
  if (attribute.mutability !== "readWrite") {
    // Okta repeats a group's id when it renames the group.
    if (op !== "remove" && value === holder[name]) return;
    throw new ScimError("mutability", `${name} cannot be changed.`);
  }

  if (attribute.multiValued) {
    const entries = asList(holder[name]);
    holder[name] =
      filter || rest.length > 0
        ? patchEntries(entries, step, { ...operation, path: rest })
        : patchList(entries, attribute, operation);
  } else if (rest.length > 0) {
    const inner = asObject(holder[name]);
    applyOperation(inner, { op, path: rest, value });
    holder[name] = inner;
  } else if (op === "remove" || value === null) {
    if (attribute.required || name === "active") {
      throw new ScimError("mutability", `${name} cannot be removed.`);
    }
    holder[name] = undefined;
  } else if (attribute.type === "complex") {
    holder[name] = mergeInto(asObject(holder[name]), attribute, operation);
  } else {
    holder[name] = readValue(attribute, value, "refuse");
  }
}

/** Sets the sub-attributes that the value names, and leaves the others. */
function mergeInto(object: ScimObject, attribute: Attribute, { op, value }: Operation): ScimObject {
  for (const [name, each] of Object.entries(toRecord(attribute, value))) {
    const part = findAttribute(attribute.subAttributes, name);
    if (!part) {
      throw new ScimError("invalidValue", `${attribute.name} has no sub-attribute ${name}.`);
    }
    if (part.mutability === "readOnly") continue;
    applyOperation(object, { op, path: [{ attribute: part }], value: each });
  }
  return object;
}

/** What makes two entries the same one: their value, or all of an address, which has none. */
function identityOf(entry: ScimObject): string {
  return asText(entry.value)?.toLowerCase() ?? JSON.stringify(Object.entries(entry).sort());
}

/** An entry that becomes primary takes that mark from the others. */
function withOnePrimary(entries: ScimObject[], changed: ScimObject[]): ScimObject[] {
  const primary = changed.find((entry) => entry.primary === true);
  if (!primary) return entries;
  return entries.map((entry) =>
    entry.primary && entry !== primary ? { ...entry, primary: false } : entry,
  );
}

/** An operation on a whole list. */
function patchList(
  entries: ScimObject[],
  attribute: Attribute,
  { op, value }: Operation,
): ScimObject[] {
  const read = readValue(attribute, value, "refuse");
  const given = asList(read);
  if (op === "replace" || (op === "remove" && !read)) return given;
  // Entra removes members by naming them in the value. The RFC would remove the whole list.
  const keyOf = (entry: ScimObject): string =>
    op === "add" && attribute.name !== "members"
      ? `${entry.type} ${identityOf(entry)}`
      : identityOf(entry);
  const named = new Set(given.map(keyOf));
  const others = entries.filter((entry) => !named.has(keyOf(entry)));
  return op === "remove" ? others : withOnePrimary([...others, ...given], given);
}

/** An operation on the entries that a filter chooses, or on one sub-attribute of them. */
function patchEntries(
  entries: ScimObject[],
  { attribute, filter }: PathStep,
  operation: Operation,
): ScimObject[] {
  const { op, path, value } = operation;
  const isChosen = (entry: ScimObject): boolean => !filter || matchesEntry(entry, filter);
  if (op === "remove" && path.length === 0) return entries.filter((entry) => !isChosen(entry));

  const chosen = new Set(entries.filter(isChosen));
  const all = [...entries];
  if (chosen.size === 0 && op !== "remove") {
    // Entra sets `emails[type eq "work"].value` whether or not there is such an entry yet.
    const added = filter ? describeEntry(filter) : {};
    if (!added || path.length === 0) {
      throw new ScimError("noTarget", `No entry of ${attribute.name} matches the path.`);
    }
    chosen.add(added);
    all.push(added);
  }

  const changed: ScimObject[] = [];
  const patched = all.flatMap<ScimObject>((entry) => {
    if (!chosen.has(entry)) return entry;
    if (path.length > 0) applyOperation(entry, operation);
    const result =
      path.length > 0
        ? entry
        : { ...(op === "add" && entry), ...readComplex(attribute, value, "refuse") };
    // An entry is nothing without its value.
    if (path[0]?.attribute.name === "value" && result.value === undefined) return [];
    changed.push(result);
    return result;
  });
  return withOnePrimary(patched, changed);
}
