import { randomUUID } from "node:crypto";
import { addApiKey } from "./api-keys";
import type { TestApp } from "./test-app";

export const USER_URN = "urn:ietf:params:scim:schemas:core:2.0:User";
export const GROUP_URN = "urn:ietf:params:scim:schemas:core:2.0:Group";
export const ENTERPRISE_URN = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

export type Directory = Awaited<ReturnType<typeof addDirectory>>;

/** A directory with a key of its own. Each call gives the answer's status, headers and body. */
export async function addDirectory(app: TestApp) {
  const key = await addApiKey(app, "scim", { name: "Directory" });

  async function send(method: string, path: string, json?: unknown) {
    const response = await key.fetch(`/scim/v2${path}`, {
      method,
      headers: { "content-type": "application/scim+json; charset=utf-8" },
      body: json === undefined ? undefined : JSON.stringify(json),
    });
    const { status, headers } = response;
    return { status, headers, body: status === 204 ? undefined : await response.json() };
  }

  async function create(path: string, json: object) {
    const { status, body } = await send("POST", path, json);
    if (status !== 201) throw new Error(`${status}: ${body.detail}`);
    return body;
  }

  return {
    key,
    send,
    read: async (path: string) => (await send("GET", path)).body,
    patch: (path: string, ...Operations: unknown[]) =>
      send("PATCH", path, {
        schemas: ["urn:ietf:params:scim:api:messages:2.0:PatchOp"],
        Operations,
      }),
    /** The ids that a filter finds, sorted. */
    async find(path: string, filter: string): Promise<string[]> {
      const { status, body } = await send("GET", `${path}?${new URLSearchParams({ filter })}`);
      if (status !== 200) throw new Error(`${status}: ${body.detail}`);
      return body.Resources.map(({ id }: { id: string }) => id).sort();
    },
    addUser: (values: object = {}) =>
      create("/Users", { schemas: [USER_URN], userName: `${randomUUID()}@example.org`, ...values }),
    addGroup: (values: object = {}) =>
      create("/Groups", { schemas: [GROUP_URN], displayName: randomUUID(), ...values }),
  };
}
