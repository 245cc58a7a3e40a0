import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import express from "express";
import { WebSocketServer } from "ws";
import type { Scope } from "./scope";

const LONG_AGO = "Mon, 01 Jan 2024 00:00:00 GMT";

/** An ordinary Express app that knows nothing of Portero but the `Remote-User` header. */
export async function startSchoolApp(scope: Scope) {
  const received: string[] = [];
  const app = express().set("etag", false);
  app.use((request, response, next) => {
    received.push(`${request.method} ${request.path}`);
    response.locals.user = request.get("remote-user") || "nobody";
    next();
  });
  app.get("/staff{/marks}", (_, response) => response.send("<h1>The marks</h1>"));
  app.get("/report", (_, response) =>
    response.set("last-modified", LONG_AGO).send(`<h1>Report of ${response.locals.user}</h1>`),
  );
  app.get("/app.js", (_, response) => response.set("cache-control", "max-age=600").send("1"));
  app.get("/essay", (_, response) =>
    response.send(`<form method="post" action="/save" enctype="multipart/form-data">
      <textarea name="essay"></textarea><input type="file" name="file"><button>Hand in</button></form>`),
  );
  // A page of another site, for a browser that comes to this server directly.
  app.get("/course", (request, response) =>
    response.send(`<form method="post" action="${request.query.tool}" target="${request.query.target}">
      <input name="course" value="algebra"><button>Launch</button></form><iframe name="tool"></iframe>`),
  );
  app.post(["/save", "/launch"], async (request, response) =>
    response.type("text").send(`From ${response.locals.user}: ${await text(request)}`),
  );
  app.put("/api/marks", (request, response) => {
    response.set("access-control-allow-origin", request.get("origin"));
    response.set("access-control-allow-credentials", "true").send(response.locals.user);
  });
  // With an icon of its own, the page makes no request that a test did not ask for.
  app.use((_, response) =>
    response.send(`<link rel="icon" href="data:,"><h1>Hello ${response.locals.user}</h1>
      <a href="/_portero/sign-out">Leave</a>`),
  );

  const server = createServer({ maxHeaderSize: 64 * 1024 }, app).listen(0, "127.0.0.1");
  new WebSocketServer({ server }).on("connection", (socket, request) =>
    socket.on("message", (message) => socket.send(`${message} ${request.headers["remote-user"]}`)),
  );
  await once(server, "listening");
  scope.defer(() => server.close().closeAllConnections());
  return { port: (server.address() as AddressInfo).port, received };
}
