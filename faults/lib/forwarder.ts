import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { pipeline } from "node:stream";
import type { Scope } from "./scope";

/** Forwards a loopback port to the port `target`. While that is unset, it drops each connection. */
export async function startForwarder(scope: Scope, target?: number) {
  const state = { target };
  const server = createServer((socket) => {
    if (state.target === undefined) return socket.destroy();
    pipeline(socket, connect(state.target, "localhost"), socket, () => {});
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  scope.defer(() => void server.close());
  return Object.assign(state, { port: (server.address() as AddressInfo).port });
}
