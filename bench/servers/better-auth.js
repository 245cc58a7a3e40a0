// The peer at its fastest: on plain node:http, with its own MySQL adapter and no rate limiter.
import { once } from "node:events";
import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { createPool } from "mysql2/promise";

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const { port } = server.address();

const options = {
  baseURL: `http://127.0.0.1:${port}`,
  secret: process.env.SECRET,
  database: createPool({ uri: process.env.DATABASE_URL, connectionLimit: 10, timezone: "Z" }),
  emailAndPassword: { enabled: true },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
  advanced: { useSecureCookies: false },
  session: { cookieCache: { enabled: process.env.COOKIE_CACHE === "true", maxAge: 3600 } },
};
await (await getMigrations(options)).runMigrations();
server.on("request", toNodeHandler(betterAuth(options)));
process.send(port);
process.on("disconnect", () => process.exit());
