import type { ScimObject, ScimValue } from "@/contract/scim";
import { ScimError } from "./errors";
import { type Attribute, findAttribute, findPath, type ResourceType } from "./schemas";

/** What to do with a name that no schema has. A PATCH refuses it, and POST and PUT leave it out. */
type OnUnknown = "refuse" | "skip";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function asText(value: ScimValue | undefined): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value : undefined;
}

export function asObject(value: ScimValue | undefined): ScimObject {
  return typeof value === "object" && !Array.isArray(value) ? value : {};
}

export function asList(value: ScimValue | undefined): ScimObject[] {
  return Array.isArray(value) ? value : [];
}

/** Reads a member of a message, such as `Operations`, in any letter case. */
export function readMember(message: Record<string, unknown>, name: string): unknown {
  return Object.entries(message).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
}

/** Entra sends `"True"` and `"False"`. */
export function toBoolean(value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  const text = typeof value === "string" ? value.toLowerCase() : "";
  return text === "true" || text === "false" ? text === "true" : undefined;
}

function wrongType({ name }: Attribute, expected: string): ScimError {
  return new ScimError("invalidValue", `${name} must be ${expected}.`);
}

/** The members of a complex value. Entra sends a manager as a bare id, or as a list of one. */
export function toRecord(attribute: Attribute, value: unknown): Record<string, unknown> {
  if (isRecord(value)) return value;
  if (attribute.name === "manager") {
    if (typeof value === "string") return { value: value || null };
    if (Array.isArray(value) && value.length === 1 && isRecord(value[0])) return value[0];
  }
  throw wrongType(attribute, "an object");
}

export function readComplex(attribute: Attribute, given: unknown, unknown: OnUnknown): ScimObject {
  const object: ScimObject = {};
  for (const [name, value] of Object.entries(toRecord(attribute, given))) {
    const part = findAttribute(attribute.subAttributes, name);
    // A member is its id. Whatever label stands beside that changes nothing.
    if (!part && unknown === "refuse" && attribute.name !== "members") {
      throw new ScimError("invalidValue", `${attribute.name} has no sub-attribute ${name}.`);
    }
    if (part && part.mutability !== "readOnly") object[part.name] = readValue(part, value, unknown);
  }
  if (attribute.name === "members" && !asText(object.value)) {
    throw new ScimError("invalidValue", "Each of members needs a value, which is a user's id.");
  }
  return object;
}

/** Checks a value against its attribute. Null is no value. */
export function readValue(
  attribute: Attribute,
  value: unknown,
  unknown: OnUnknown,
): ScimValue | undefined {
  if (value === null || value === undefined) return undefined;
  if (attribute.multiValued) {
    const entries = Array.isArray(value) ? value : [value];
    return entries.map((entry) => readComplex(attribute, entry, unknown));
  }
  if (attribute.type === "complex") return readComplex(attribute, value, unknown);
  if (attribute.type === "boolean") {
    const flag = toBoolean(value);
    if (flag === undefined) throw wrongType(attribute, "true or false");
    return flag;
  }
  if (typeof value !== "string") throw wrongType(attribute, "a string");
  return value;
}

/** Leaves out empty lists and objects, which SCIM counts as no value. */
export function withoutEmpty(object: ScimObject): ScimObject {
  const hasMembers = (value: object): boolean => Object.keys(value).length > 0;
  const kept: ScimObject = {};
  for (const [name, value] of Object.entries(object)) {
    if (typeof value === "object") {
      const inner = Array.isArray(value)
        ? value.map(withoutEmpty).filter(hasMembers)
        : withoutEmpty(value);
      if (hasMembers(inner)) kept[name] = inner;
    } else if (value !== undefined) kept[name] = value;
  }
  return kept;
}

/** Reads the body of a POST or PUT. Read-only attributes are left out, and so is a `password`. */
export function readResource(type: ResourceType, body: unknown): ScimObject {
  if (!isRecord(body)) throw new ScimError("invalidSyntax", "The body must be a JSON object.");
  const resource: ScimObject = {};
  for (const [name, value] of Object.entries(body)) {
    const [attribute, ...inner] = findPath(type, name) ?? [];
    if (!attribute || attribute.mutability === "readOnly") continue;
    const nested = inner.reduceRight<unknown>((held, part) => ({ [part.name]: held }), value);
    const read = readValue(attribute, nested, "skip");
    resource[attribute.name] = isRecord(read)
      ? { ...asObject(resource[attribute.name]), ...asObject(read) }
      : read;
  }
  return withoutEmpty(resource);
}

const MAX_EXTERNAL_ID_LENGTH = 255;

export function readExternalId({ externalId }: ScimObject): string | null {
  const text = asText(externalId) ?? null;
  if (text && (text.length > MAX_EXTERNAL_ID_LENGTH || /\p{Cs}/u.test(text))) {
    const rule = `valid Unicode of at most ${MAX_EXTERNAL_ID_LENGTH} characters`;
    throw new ScimError("invalidValue", `externalId must be ${rule}.`);
  }
  return text;
}
