import { Refusal } from "@/contract/reasons";
import { SCIM_PATH } from "@/contract/scim";
import type { Actor } from "@/core/audit/record";
import { requireApiKey } from "@/server/authenticate";
import type { HttpContext } from "@/server/http-context";
import { describeProvider, describeResourceTypes, describeSchemas } from "./discovery";
import { type Methods, routeResource } from "./resource-routes";
import { GROUPS, USERS } from "./resources";
import { sendList, sendProblem, sendScim, sendScimError } from "./respond";

/** Parts of the protocol that a server may leave out. */
const NOT_IMPLEMENTED = ["bulk", "me", ".search"];

function sendDescriptions(http: HttpContext, all: Array<{ id: string }>, id?: string): void {
  const one = all.find((each) => each.id === id);
  // The RFC asks for this refusal, so that no client takes the whole list for its matches.
  if (http.url.searchParams.has("filter")) sendProblem(http, 403, "This list takes no filter.");
  else if (id === undefined) sendList(http, all);
  else if (one) sendScim(http, 200, one);
  else throw new Refusal("not_found");
}

function findMethods(http: HttpContext, actor: Actor, endpoint: string, id?: string): Methods {
  const { core } = http;
  if (endpoint === "users") return routeResource(http, actor, USERS, id);
  if (endpoint === "groups") return routeResource(http, actor, GROUPS, id);
  if (endpoint === "schemas")
    return { GET: () => sendDescriptions(http, describeSchemas(core), id) };
  if (endpoint === "resourcetypes") {
    return { GET: () => sendDescriptions(http, describeResourceTypes(core), id) };
  }
  if (endpoint === "serviceproviderconfig" && id === undefined) {
    return { GET: () => sendScim(http, 200, describeProvider(core)) };
  }
  throw new Refusal("not_found");
}

function readSegments({ url }: HttpContext): string[] {
  const segments = url.pathname.slice(SCIM_PATH.length).split("/").filter(Boolean);
  // A schema's URN may come with its colons encoded. No id has anything else to decode.
  return segments.map((segment) => segment.replace(/%3a/gi, ":"));
}

async function answer(http: HttpContext): Promise<void> {
  const { request, response, client } = http;
  const key = await requireApiKey(http);
  if (key.scope !== "scim") throw new Refusal("key_not_allowed");

  const [first = "", id, ...rest] = readSegments(http);
  const endpoint = first.toLowerCase();
  if (NOT_IMPLEMENTED.includes(endpoint)) {
    return sendProblem(http, 501, `Portero does not implement /${first}.`);
  }
  if (rest.length > 0) throw new Refusal("not_found");
  const methods = findMethods(http, { key, client }, endpoint, id);
  const handler = methods[request.method === "HEAD" ? "GET" : (request.method ?? "")];
  if (handler) return handler();
  response.setHeader("allow", Object.keys(methods).join(", "));
  throw new Refusal("method_not_allowed");
}

/** Everything below `/scim/v2`. */
export function serveScim(http: HttpContext): Promise<void> {
  return answer(http).catch((error: unknown) => sendScimError(http, error));
}
