import { randomUUID } from "node:crypto";
import { once, setMaxListeners } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import type { AnyTRPCRouter } from "@trpc/server";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { type Job, repeatJob } from "@/platform/jobs";
import { APP_HOST_PREFIX, removeHstsHeader } from "./apps/app-host";
import { createClientReader } from "./client-ip";
import type { HttpContext } from "./http-context";
import { JOBS } from "./jobs";
import { loadPages, type PagesOptions } from "./next-pages";
import { type Pages, servePage } from "./page-gate";
import { sendError } from "./respond";
import { serveRoute } from "./routes";
import { setSecurityHeaders } from "./security-headers";
import { createTrpcHandler, TRPC_PREFIX } from "./trpc/handler";

export type RunningServer = { port: number; close(): Promise<void> };

const SHUTDOWN_GRACE_MS = 10_000;
const SERVER_OPTIONS = {
  // A proxy's check carries a page's cookies, referrer and URL, which can exceed Node's 16 KiB.
  maxHeaderSize: 64 * 1024,
  headersTimeout: 10_000,
  requestTimeout: 120_000,
  connectionsCheckingInterval: 1000,
  // Longer than common proxies keep an idle connection, so that the proxy closes it first.
  keepAliveTimeout: 125_000,
};

async function dispatchRequest(
  http: HttpContext,
  serveTrpc: (http: HttpContext) => Promise<void>,
  pages: Promise<Pages> | undefined,
): Promise<void> {
  const { request, url } = http;
  if (request.method === "TRACE") throw new Refusal("method_not_allowed");
  if (url.pathname.startsWith(TRPC_PREFIX)) return serveTrpc(http);
  const onAppHost = url.pathname.startsWith(APP_HOST_PREFIX);
  if (onAppHost) removeHstsHeader(http);
  const route = serveRoute(http);
  if (route) return route;
  if (!pages || onAppHost || url.pathname.startsWith("/api/")) throw new Refusal("not_found");
  return servePage(http, await pages);
}

/** Listens, and runs the background jobs. Without `pages` it serves the API alone. */
export async function startServer(
  core: Core,
  {
    pages: pagesOptions,
    jobs = JOBS,
    router,
  }: { pages?: PagesOptions; jobs?: Job[]; router?: AnyTRPCRouter } = {},
): Promise<RunningServer> {
  const { appUrl, host, port, trustedProxies } = core.config;
  const readClient = createClientReader(trustedProxies);
  const serveTrpc = createTrpcHandler(router);
  const shutdown = new AbortController();
  const closing = shutdown.signal;
  setMaxListeners(0, closing);
  const metrics = core.config.metricsToken
    ? (await import("./metrics/registry")).createMetrics(core)
    : undefined;
  let pages: ReturnType<typeof loadPages> | undefined;

  const server = createServer(SERVER_OPTIONS, (request, response) => {
    const target = request.url?.startsWith("/") ? request.url : "/api/";
    const url = new URL(appUrl + target);
    const client = readClient(request);
    const requestId = randomUUID();
    const http = { core, request, response, url, client, requestId, closing, metrics };
    metrics?.observeRequest(http);
    setSecurityHeaders(http);
    dispatchRequest(http, serveTrpc, pages).catch((error: unknown) => sendError(http, error));
  });
  for (const job of jobs) if (job.atStart) await job.run(core, closing);
  await once(server.listen({ port, host, backlog: 4096 }), "listening");
  pages = pagesOptions && loadPages(pagesOptions, server);
  const loaded = await pages?.catch((error: unknown) => {
    server.close();
    throw error;
  });
  const running = jobs.map((job) => repeatJob(core, metrics?.observeJob(job) ?? job, closing));

  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      shutdown.abort();
      // A connection becomes idle, and can be closed, when its request in flight has finished.
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), SHUTDOWN_GRACE_MS);
      await Promise.all([once(server.close(), "close"), ...running]);
      clearInterval(sweep);
      clearTimeout(deadline);
      await loaded?.close();
    },
  };
}
