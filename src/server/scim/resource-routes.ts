import { Refusal } from "@/contract/reasons";
import { MAX_SCIM_BODY_BYTES, MAX_SCIM_RESULTS } from "@/contract/scim";
import type { Actor } from "@/core/audit/record";
import { ScimError } from "@/core/scim/errors";
import { parseFilter } from "@/core/scim/filter";
import type { Search } from "@/core/scim/filter-sql";
import { readOperations } from "@/core/scim/patch";
import type { ResourceType } from "@/core/scim/schemas";
import { isRecord, readMember, readResource } from "@/core/scim/values";
import type { Core } from "@/platform/core";
import { readBody } from "@/server/body";
import { type HttpContext, readHeader } from "@/server/http-context";
import { isProjected, type Projection, project, readProjection } from "./projection";
import type { Described, Resource } from "./resources";
import { sendList, sendScim, toScimUrl } from "./respond";

/** The handlers of one URL, by method. */
export type Methods = Partial<Record<string, () => void | Promise<void>>>;

const DEFAULT_COUNT = 100;

async function readScimBody(http: HttpContext): Promise<Record<string, unknown>> {
  if (!/^application\/(scim\+)?json\s*(;|$)/i.test(readHeader(http, "content-type") ?? "")) {
    throw new Refusal("json_required");
  }
  const bytes = await readBody(http, { maxBytes: MAX_SCIM_BODY_BYTES });
  try {
    const body: unknown = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    if (isRecord(body)) return body;
  } catch {
    // The parser's own message quotes the body, which may hold a password.
  }
  throw new ScimError("invalidSyntax", "The body must be a JSON object in UTF-8.");
}

function readInteger(query: Record<string, unknown>, name: string): number | undefined {
  const value = readMember(query, name) ?? undefined;
  if (value === undefined) return undefined;
  if (typeof value !== "object" && /^-?\d{1,15}$/.test(String(value))) return Number(value);
  throw new ScimError("invalidValue", `${name} must be a whole number.`);
}

/** Values out of range are moved into it, as the RFC asks. */
function readSearch(type: ResourceType, query: Record<string, unknown>): Search {
  const filter = readMember(query, "filter") ?? undefined;
  if (filter !== undefined && typeof filter !== "string") {
    throw new ScimError("invalidFilter", "filter must be a string.");
  }
  return {
    filter: filter === undefined ? undefined : parseFilter(type, filter),
    offset: Math.max(0, (readInteger(query, "startIndex") ?? 1) - 1),
    count: Math.min(MAX_SCIM_RESULTS, Math.max(0, readInteger(query, "count") ?? DEFAULT_COUNT)),
  };
}

function toLocation(core: Core, { endpoint }: ResourceType, id: string): string {
  return toScimUrl(core, `${endpoint}/${id}`);
}

function toBody(core: Core, type: ResourceType, item: Described, projection: Projection): object {
  const { id, createdAt, updatedAt = createdAt, attributes } = item;
  const meta = {
    resourceType: type.name,
    created: createdAt.toISOString(),
    lastModified: updatedAt.toISOString(),
    location: toLocation(core, type, id),
  };
  const sent = project({ ...attributes, meta }, projection);
  const schemas = [type.schema, ...type.extensions.filter((extension) => extension.id in sent)];
  // Some clients take a missing list for an error, though SCIM counts it as an empty one.
  const noMembers = type.name === "Group" && isProjected(projection, "members") && { members: [] };
  return { schemas: schemas.map((schema) => schema.id), id, ...noMembers, ...sent };
}

/** The methods of `/Users` or `/Groups`, or of one resource below it. */
export function routeResource<Item>(
  http: HttpContext,
  actor: Actor,
  resource: Resource<Item>,
  id: string | undefined,
): Methods {
  const { core, response, url } = http;
  const { type } = resource;
  const query = Object.fromEntries(url.searchParams);

  async function sendOne(status: number, item: Item): Promise<void> {
    const projection = readProjection(type, query);
    for (const described of await resource.describe(core, [item], projection)) {
      const header = status === 201 ? "location" : "content-location";
      response.setHeader(header, toLocation(core, type, described.id));
      sendScim(http, status, toBody(core, type, described, projection));
    }
  }

  async function sendFound(parameters: Record<string, unknown>): Promise<void> {
    const [search, projection] = [readSearch(type, parameters), readProjection(type, parameters)];
    const { total, items } = await resource.search(core, search);
    const described = await resource.describe(core, items, projection);
    const bodies = described.map((item) => toBody(core, type, item, projection));
    sendList(http, bodies, { total, offset: search.offset });
  }

  const readGiven = async () => readResource(type, await readScimBody(http));
  if (id === undefined) {
    return {
      GET: () => sendFound(query),
      POST: async () => sendOne(201, await resource.create(core, actor, await readGiven())),
    };
  }
  if (id === ".search") return { POST: async () => sendFound(await readScimBody(http)) };
  return {
    GET: async () => sendOne(200, await resource.get(core, id)),
    PUT: async () => sendOne(200, await resource.replace(core, actor, id, await readGiven())),
    async PATCH() {
      const operations = readOperations(type, await readScimBody(http));
      const item = await resource.patch(core, actor, id, operations);
      if (resource.answersPatch || readProjection(type, query).only) await sendOne(200, item);
      else response.writeHead(204).end();
    },
    async DELETE() {
      await resource.remove(core, actor, id);
      response.writeHead(204).end();
    },
  };
}
