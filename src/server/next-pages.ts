import { createServer, type Server } from "node:http";
import { join } from "node:path";
import type { Pages } from "./page-gate";
import { createPublicFileHandler } from "./public-files";

export type PagesOptions = { dir: string; dev: boolean };

export async function loadPages(
  { dir, dev }: PagesOptions,
  httpServer: Server,
): Promise<Pages & { close(): Promise<void> }> {
  // next.config.mjs refuses to serve without this, because the pages are useless with no API.
  Object.assign(globalThis, { porteroServer: true });
  const { default: next } = await import("next");
  // Next.js listens for WebSocket upgrades on the server that it gets. Only hot reloading needs them.
  const app = next({ dir, dev, httpServer: dev ? httpServer : createServer() });
  await app.prepare();
  return {
    dev,
    render: app.getRequestHandler(),
    servePublicFile: createPublicFileHandler(join(dir, "public"), { dev }),
    close: () => app.close(),
  };
}
