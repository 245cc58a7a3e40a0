// The attributes of RFC 7643. Requests are read by these definitions, and `/Schemas` publishes them.

export type Attribute = {
  name: string;
  type: "string" | "boolean" | "dateTime" | "reference" | "binary" | "complex";
  multiValued: boolean;
  required: boolean;
  caseExact: boolean;
  mutability: "readWrite" | "readOnly" | "immutable";
  returned: "default" | "always";
  uniqueness: "none" | "server";
  referenceTypes?: string[];
  subAttributes?: Attribute[];
};

export type Schema = { id: string; name: string; description: string; attributes: Attribute[] };

export type ResourceType = {
  name: "User" | "Group";
  endpoint: string;
  schema: Schema;
  extensions: Schema[];
  /** Everything at the top of a resource. An extension is a complex attribute named by its URN. */
  attributes: Attribute[];
};

function simple(name: string, traits: Partial<Attribute> = {}): Attribute {
  return {
    name,
    type: "string",
    multiValued: false,
    required: false,
    caseExact: false,
    mutability: "readWrite",
    returned: "default",
    uniqueness: "none",
    ...traits,
  };
}

function texts(names: string): Attribute[] {
  return names.split(" ").map((name) => simple(name));
}

function reference(name: string, target: string, traits: Partial<Attribute> = {}): Attribute {
  return simple(name, { type: "reference", referenceTypes: [target], ...traits });
}

function complex(name: string, parts: Attribute[], traits: Partial<Attribute> = {}): Attribute {
  return simple(name, { type: "complex", subAttributes: parts, ...traits });
}

const READ_ONLY = { mutability: "readOnly" } as const;
const IMMUTABLE = { mutability: "immutable" } as const;
const MULTI_VALUED = { multiValued: true } as const;
const PRIMARY = simple("primary", { type: "boolean" });

/** A list such as `emails`, whose entries have a value, a type and a primary mark. */
function typedList(name: string, value = simple("value")): Attribute {
  return complex(name, [value, ...texts("display type"), PRIMARY], MULTI_VALUED);
}

const COMMON_ATTRIBUTES = [
  simple("id", { ...READ_ONLY, caseExact: true, returned: "always", uniqueness: "server" }),
  simple("externalId", { caseExact: true }),
  complex("meta", texts("resourceType created lastModified location"), READ_ONLY),
];

const USER_SCHEMA: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:User",
  name: "User",
  description: "A person who can sign in",
  attributes: [
    simple("userName", { required: true, uniqueness: "server" }),
    complex(
      "name",
      texts("formatted familyName givenName middleName honorificPrefix honorificSuffix"),
    ),
    ...texts("displayName nickName title userType preferredLanguage locale timezone"),
    reference("profileUrl", "external"),
    simple("active", { type: "boolean" }),
    ...["emails", "phoneNumbers", "ims", "entitlements", "roles"].map((name) => typedList(name)),
    typedList("photos", reference("value", "external")),
    typedList("x509Certificates", simple("value", { type: "binary", caseExact: true })),
    complex(
      "addresses",
      [...texts("formatted streetAddress locality region postalCode country type"), PRIMARY],
      MULTI_VALUED,
    ),
    complex(
      "groups",
      [
        simple("value", READ_ONLY),
        reference("$ref", "Group", READ_ONLY),
        simple("display", READ_ONLY),
      ],
      { ...MULTI_VALUED, ...READ_ONLY },
    ),
  ],
};

const ENTERPRISE_USER_SCHEMA: Schema = {
  id: "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User",
  name: "EnterpriseUser",
  description: "A person's place in the organisation",
  attributes: [
    ...texts("employeeNumber costCenter organization division department"),
    complex("manager", [
      simple("value"),
      reference("$ref", "User"),
      simple("displayName", READ_ONLY),
    ]),
  ],
};

const GROUP_SCHEMA: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:Group",
  name: "Group",
  description: "A group of users",
  attributes: [
    simple("displayName", { required: true, uniqueness: "server" }),
    complex(
      "members",
      [
        simple("value", IMMUTABLE),
        reference("$ref", "User", IMMUTABLE),
        simple("type", IMMUTABLE),
        simple("display", READ_ONLY),
      ],
      MULTI_VALUED,
    ),
  ],
};

function defineType(
  name: ResourceType["name"],
  schema: Schema,
  extensions: Schema[],
): ResourceType {
  const extended = extensions.map(({ id, attributes }) => complex(id, attributes));
  const attributes = [...COMMON_ATTRIBUTES, ...schema.attributes, ...extended];
  return { name, endpoint: `/${name}s`, schema, extensions, attributes };
}

export const USER_TYPE = defineType("User", USER_SCHEMA, [ENTERPRISE_USER_SCHEMA]);
export const GROUP_TYPE = defineType("Group", GROUP_SCHEMA, []);

/** Attribute names have no case. */
export function findAttribute(among: Attribute[] | undefined, name: string): Attribute | undefined {
  const wanted = name.toLowerCase();
  return among?.find((attribute) => attribute.name.toLowerCase() === wanted);
}

/** Finds a dotted name such as `name.givenName`. Returns the attributes from the outside in. */
export function findDotted(among: Attribute[] | undefined, name: string): Attribute[] | undefined {
  const found: Attribute[] = [];
  for (const part of name.split(".")) {
    const next = findAttribute(found.length > 0 ? found.at(-1)?.subAttributes : among, part);
    if (!next) return undefined;
    found.push(next);
  }
  return found;
}

/** The same for a name that may start with a schema's URN. Entra leaves out the extension's. */
export function findPath(type: ResourceType, name: string): Attribute[] | undefined {
  const afterUrn = ({ id }: Schema): string =>
    name.toLowerCase().startsWith(`${id.toLowerCase()}:`) ? name.slice(id.length + 1) : name;
  const inCore = findDotted(type.attributes, afterUrn(type.schema));
  if (inCore) return inCore;
  for (const schema of type.extensions) {
    const holder = findAttribute(type.attributes, schema.id);
    const inside =
      name.toLowerCase() === schema.id.toLowerCase()
        ? []
        : findDotted(schema.attributes, afterUrn(schema));
    if (holder && inside) return [holder, ...inside];
  }
  return undefined;
}

export function toPathName(path: Attribute[]): string {
  return path.map(({ name }) => name).join(".");
}
