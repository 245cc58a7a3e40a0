import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export type ReceivedCall = { path: string; headers: IncomingHttpHeaders; body: string };
export type TestReceiver = Awaited<ReturnType<typeof openReceiver>>;

/** An HTTP server on loopback that keeps each call. It answers 200 until `answer` is replaced. */
export async function openReceiver() {
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const call = { path: request.url ?? "", headers: request.headers, body };
    receiver.calls.push(call);
    receiver.answer(response, call);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const receiver = {
    port,
    url: `http://127.0.0.1:${port}/hook`,
    calls: [] as ReceivedCall[],
    answer: (response: ServerResponse, _call: ReceivedCall): unknown => response.end(),
    answerWith(status: number, body = "") {
      receiver.answer = (response) => response.writeHead(status).end(body);
    },
    /** Takes calls and never answers them. */
    hang() {
      receiver.answer = () => {};
    },
    async start() {
      await once(server.listen(port, "127.0.0.1"), "listening");
    },
    async stop() {
      if (!server.listening) return;
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
  return receiver;
}
