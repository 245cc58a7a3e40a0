import { once } from "node:events";
import { createServer, type IncomingMessage, request } from "node:http";
import type { AddressInfo } from "node:net";
import { pipeline } from "node:stream";

/** A balancer on loopback that takes turns between `ports`, and can hold answers back. */
export async function startRelay(ports: number[]) {
  const traps: Array<(answer: IncomingMessage) => Promise<boolean>> = [];
  let turn = 0;

  const server = createServer((incoming, outgoing) => {
    const { method, url: path, headers } = incoming;
    const port = ports[turn++ % ports.length];
    const onward = request({ host: "127.0.0.1", port, method, path, headers, agent: false });
    onward.on("error", () => outgoing.destroy());
    outgoing.on("close", () => onward.destroy());
    onward.on("response", async (answer) => {
      const renews = answer.headers["set-cookie"]?.some((line) => line.includes("_gen_"));
      const trap = renews && !path?.startsWith("/api/") ? traps.shift() : undefined;
      if (trap && !(await trap(answer))) return void outgoing.writeHead(204).end();
      const { connection, ...answerHeaders } = answer.headers;
      outgoing.writeHead(answer.statusCode ?? 502, answerHeaders).flushHeaders();
      pipeline(answer, outgoing, () => {});
    });
    incoming.pipe(onward);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  return {
    port: (server.address() as AddressInfo).port,
    /** Resolves when it holds the next page's answer that renews a generation. Losing one sends 204. */
    holdRenewal: () =>
      new Promise<{ deliver(): void; lose(): void }>((held) => {
        traps.push(
          () => new Promise((done) => held({ deliver: () => done(true), lose: () => done(false) })),
        );
      }),
    close: () => server.close().closeAllConnections(),
  };
}
