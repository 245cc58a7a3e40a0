import type { Socket } from "node:net";
import type { Person } from "@/testing/population";
import type { Bench, Server } from "./bench";
import { openSocket, toProbe } from "./load";

export const STREAMS = 5000;
const OPENING_AT_ONCE = 100;

/** `heardAt` resolves with the time at which the tab was told that its session had ended. */
export type Stream = { person: Person; socket: Socket; heardAt: Promise<number> };

function whenSent(socket: Socket, text: string): Promise<number> {
  return new Promise((resolve) => {
    socket.on("data", (chunk) => chunk.includes(text) && resolve(performance.now()));
  });
}

async function openStream({ port }: Server, person: Person): Promise<Stream> {
  const socket = await openSocket(port);
  const headers = { cookie: person.cookie, accept: "text/event-stream" };
  socket.write(toProbe("/api/trpc/auth.watch", headers, "").request);
  const heardAt = whenSent(socket, '"ended_by_admin"');
  const status = await new Promise((resolve, reject) => {
    socket.once("data", (chunk) => resolve(chunk.toString("latin1", 9, 12))).on("error", reject);
  });
  if (status !== "200") throw new Error(`A stream was refused with status ${status}.`);
  return { person, socket, heardAt };
}

/** One `auth.watch` stream for each person, as an open tab holds, until the scenario ends. */
export async function openStreams(bench: Bench, node: Server, people: Person[]): Promise<Stream[]> {
  const streams: Stream[] = [];
  bench.afterScenario(() => streams.map(({ socket }) => socket.destroy()));
  while (streams.length < people.length) {
    const group = people.slice(streams.length, streams.length + OPENING_AT_ONCE);
    streams.push(...(await Promise.all(group.map((person) => openStream(node, person)))));
  }
  return streams;
}
