import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { CLIENT_IP, type Person, USER_AGENT } from "@/testing/population";

// The load generator. It shares its cores with the server, so it writes prepared bytes to plain
// sockets and reads only as much of HTTP as it takes to tell a right answer.

/** A request, and text that the body of its right answer holds. */
export type Probe = { request: Buffer; expected: string };
export type Outcome = { seconds: number; latenciesMs: number[]; wrong: number; example?: string };

export function toProbe(
  path: string,
  headers: Record<string, string>,
  expected: string,
  json?: unknown,
): Probe {
  const body = json === undefined ? "" : JSON.stringify(json);
  const ofBody = { "content-type": "application/json", "content-length": Buffer.byteLength(body) };
  const all = { host: "localhost", "user-agent": USER_AGENT, ...headers, ...(body && ofBody) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  const head = `${body ? "POST" : "GET"} ${path} HTTP/1.1\r\n${lines.join("")}\r\n`;
  return { request: Buffer.from(head + body), expected };
}

export function byCookie(path: string, people: Array<Pick<Person, "cookie" | "email">>): Probe[] {
  return people.map(({ cookie, email }) => toProbe(path, { cookie }, `"${email}"`));
}

export function byToken(path: string, people: Person[]): Probe[] {
  return people.map(({ token, email }) =>
    toProbe(path, { authorization: `Bearer ${token}` }, `"${email}"`),
  );
}

/** Hands the probes out in turn, for ever. */
export function rotate(probes: Probe[]): () => Probe {
  let next = 0;
  return () => probes[next++ % probes.length]!;
}

export async function openSocket(port: number): Promise<Socket> {
  const socket = connect({ port, host: CLIENT_IP, noDelay: true });
  await once(socket, "connect");
  return socket;
}

/** Where the body starts, or -1 while the answer is not whole. */
function findBody(answer: string): number {
  const headEnd = answer.indexOf("\r\n\r\n");
  if (headEnd < 0) return -1;
  const length = /\r\ncontent-length: (\d+)/i.exec(answer.slice(0, headEnd))?.[1];
  const whole = length ? answer.length >= headEnd + 4 + +length : answer.endsWith("\r\n0\r\n\r\n");
  return whole ? headEnd + 4 : -1;
}

function drive(socket: Socket, next: () => Probe | undefined, outcome: Outcome): Promise<void> {
  return new Promise((resolve, reject) => {
    let probe: Probe | undefined;
    let answer = "";
    let sentAt = 0;
    function send(): void {
      probe = next();
      answer = "";
      sentAt = performance.now();
      if (probe) socket.write(probe.request);
      else resolve();
    }
    socket.on("data", (chunk) => {
      answer += chunk.toString("latin1");
      const body = findBody(answer);
      if (body < 0) return;
      if (answer.startsWith("HTTP/1.1 200") && answer.includes(probe!.expected, body)) {
        outcome.latenciesMs.push(performance.now() - sentAt);
      } else {
        outcome.wrong++;
        outcome.example ??= `${answer.slice(9, 12)} ${answer.slice(body, body + 300)}`;
      }
      send();
    });
    socket.on("error", reject).on("close", () => reject(new Error("The server hung up.")));
    send();
  });
}

/** Sends probes until `next` has none left. Each connection sends again once it has an answer. */
export async function runLoad(
  port: number,
  connections: number,
  next: () => Probe | undefined,
): Promise<Outcome> {
  const sockets = await Promise.all(Array.from({ length: connections }, () => openSocket(port)));
  const outcome: Outcome = { seconds: 0, latenciesMs: [], wrong: 0 };
  const startedAt = performance.now();
  await Promise.all(sockets.map((socket) => drive(socket, next, outcome))).finally(() => {
    for (const socket of sockets) socket.destroy();
  });
  outcome.seconds = (performance.now() - startedAt) / 1000;
  if (outcome.wrong > 0) console.error(`  ${outcome.wrong} wrong answers: ${outcome.example}`);
  return outcome;
}

export function forSeconds<Item>(seconds: number, next: () => Item): () => Item | undefined {
  const endAt = performance.now() + seconds * 1000;
  return () => (performance.now() < endAt ? next() : undefined);
}

/** Sends each probe once. */
export function runEach(port: number, connections: number, probes: Probe[]): Promise<Outcome> {
  let next = 0;
  return runLoad(port, connections, () => probes[next++]);
}

/** Sends single probes over kept connections, as a proxy does, and opens more when all are busy. */
export async function openConnections(port: number, count: number) {
  const idle = await Promise.all(Array.from({ length: count }, () => openSocket(port)));
  return {
    /** Throws unless the answer is right. */
    async send(probe: Probe): Promise<void> {
      const socket = idle.shift() ?? (await openSocket(port));
      const outcome: Outcome = { seconds: 0, latenciesMs: [], wrong: 0 };
      const probes = [probe];
      await drive(socket, () => probes.pop(), outcome);
      idle.push(
        socket.removeAllListeners("data").removeAllListeners("error").removeAllListeners("close"),
      );
      if (outcome.wrong > 0) throw new Error(outcome.example);
    },
    close() {
      for (const socket of idle) socket.destroy();
    },
  };
}
