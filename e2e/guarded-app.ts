import { once } from "node:events";
import { createServer, type IncomingMessage, request } from "node:http";
import type { AddressInfo } from "node:net";
import type { Portero } from "./portero";

/** A quiz on a host of its own, behind a proxy that asks Portero about each request as Caddy does. */
export async function startGuardedApp(portero: Portero, name: string) {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `http://${host}`;
  const { app } = await (await portero.adminApi()).admin.apps.create.mutate({
    name,
    origins: [url],
  });

  server.on("request", (asked, response) => {
    const { method, url: path = "/" } = asked;
    if (path === "/favicon.ico") return void response.writeHead(204).end();
    const isPorteros = path.startsWith("/_portero/");
    const target = portero.url + (isPorteros ? path : `/auth/verify?app=${app.id}&redirect=302`);
    const headers = {
      ...asked.headers,
      "x-forwarded-proto": "http",
      "x-forwarded-host": host,
      "x-forwarded-uri": path,
      "x-forwarded-method": method,
    };
    function relay(answer: IncomingMessage) {
      if (isPorteros || answer.statusCode !== 200) {
        return void answer.pipe(response.writeHead(answer.statusCode!, answer.headers));
      }
      answer.resume();
      response.writeHead(200, { "content-type": "text/html", "cache-control": "no-store" });
      response.end(
        `<!doctype html><title>${name}</title><h1>${name} for ${answer.headers["remote-name"]}</h1><script src="/_portero/watch.js"></script>`,
      );
    }
    asked.pipe(request(target, { method, headers }, relay).on("error", () => response.destroy()));
  });
  return { url, stop: () => void server.close().closeAllConnections() };
}
