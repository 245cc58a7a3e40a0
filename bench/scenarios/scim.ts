import { randomUUID } from "node:crypto";
import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import { createApiKey } from "@/core/api-keys/keys";
import type { Bench } from "../lib/bench";
import { figure, type Row } from "../lib/report";

const SITE_USERS = 5000;
const PEOPLE = 10_000;
const GROUP_SIZE = 100;
const MAX_SECONDS = 60;
const ENTERPRISE = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

/** A user with the attributes that Entra sends by default. */
function makeUser(userName: string, at: number): object {
  return {
    schemas: ["urn:ietf:params:scim:schemas:core:2.0:User", ENTERPRISE],
    externalId: randomUUID(),
    userName,
    active: true,
    displayName: `María Núñez ${at}`,
    name: { formatted: `María Núñez ${at}`, givenName: "María", familyName: `Núñez ${at}` },
    emails: [{ primary: true, type: "work", value: userName }],
    title: "Teacher",
    [ENTERPRISE]: { department: "Languages", employeeNumber: String(at) },
  };
}

async function measure(bench: Bench, connections: number): Promise<Row> {
  // A variant of its own, because this adds users.
  const site = await bench.site(SITE_USERS, "scim");
  const { port } = await site.start({ pages: false });
  const { key } = await createApiKey(site.core, {}, { name: "Directory", scope: "scim" });
  const agent = new Agent({ keepAlive: true });
  const headers = { authorization: `Bearer ${key}`, "content-type": "application/scim+json" };

  function send(method: string, path: string, json?: object) {
    return new Promise<{ id: string; totalResults: number }>((resolve, reject) => {
      const target = { host: "127.0.0.1", port, path: `/scim/v2${path}` };
      request({ ...target, method, headers, agent }, async (response) => {
        const body = await text(response);
        if (response.statusCode! < 300) resolve(JSON.parse(body || "{}"));
        else reject(new Error(`${method} ${path}: ${body}`));
      })
        .on("error", reject)
        .end(json && JSON.stringify(json));
    });
  }

  /** A directory first asks whether the record is there. */
  async function create(path: string, filter: string, json: object): Promise<string> {
    const found = await send("GET", `${path}?${new URLSearchParams({ filter })}`);
    if (found.totalResults !== 0) throw new Error(`${filter} found a record`);
    return (await send("POST", path, json)).id;
  }

  async function timeEach(count: number, work: (at: number) => Promise<void>): Promise<number> {
    const startedAt = performance.now();
    let next = 0;
    const drive = async () => {
      while (next < count) await work(next++);
    };
    await Promise.all(Array.from({ length: connections }, drive));
    return (performance.now() - startedAt) / 1000;
  }

  const domain = `${randomUUID().slice(0, 8)}.example`;
  const ids: string[] = [];
  const userSeconds = await timeEach(PEOPLE, async (at) => {
    const userName = `${randomUUID().slice(0, 13)}@${domain}`;
    ids.push(await create("/Users", `userName eq "${userName}"`, makeUser(userName, at)));
  });
  const groupSeconds = await timeEach(PEOPLE / GROUP_SIZE, async (at) => {
    const displayName = `${domain} ${at}`;
    const id = await create("/Groups", `displayName eq "${displayName}"`, { displayName });
    const value = ids
      .slice(at * GROUP_SIZE, (at + 1) * GROUP_SIZE)
      .map((each) => ({ value: each }));
    await send("PATCH", `/Groups/${id}`, { Operations: [{ op: "Add", path: "members", value }] });
  });
  const filter = `userName ew "@${domain}" and groups pr`;
  const { totalResults } = await send("GET", `/Users?count=0&${new URLSearchParams({ filter })}`);
  agent.destroy();
  await bench.endScenario();
  if (totalResults !== PEOPLE) throw new Error(`${totalResults} people were synced`);

  const seconds = userSeconds + groupSeconds;
  return {
    measure: `First SCIM sync of ${figure(PEOPLE)} users, ${connections} at a time`,
    result: `${figure(seconds)} s, of which ${figure(groupSeconds)} s for groups`,
    target: `under ${MAX_SECONDS} s`,
    met: seconds < MAX_SECONDS,
  };
}

export async function run(bench: Bench): Promise<Row[]> {
  const together = await measure(bench, 8);
  return bench.quick ? [together] : [await measure(bench, 1), together];
}
