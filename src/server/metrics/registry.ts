import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { WATCH_WAIT_PATH } from "@/contract/watch-script";
import { countWatchers } from "@/core/browser-sessions/watch";
import { countWaitingHashes } from "@/core/passwords/hashing";
import type { Core } from "@/platform/core";
import { readDiskSpace } from "@/platform/db/embedded/disk-space";
import { WRITE_FAULTS } from "@/platform/db/write-fault";
import { countHeavyCalls } from "@/platform/heavy-queue";
import type { Metrics } from "@/server/http-context";
import { findRoute } from "@/server/routes";
import { PROCEDURES, TRPC_PREFIX } from "@/server/trpc/handler";

const BUCKET_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];
/** The status for a client that left before its answer was complete, as in nginx's log. */
const CLIENT_LEFT = 499;
const STREAM_ROUTES = new Set([
  WATCH_WAIT_PATH,
  ...[...PROCEDURES]
    .filter(([, { _def }]) => _def.type === "subscription")
    .map(([path]) => TRPC_PREFIX + path),
]);

/** The `route` label of a path. It comes from a fixed set, so that no client can add labels. */
function routeOf(path: string): string {
  if (path.startsWith(TRPC_PREFIX)) {
    if (PROCEDURES.has(path.slice(TRPC_PREFIX.length))) return path;
    return /,|%2c/i.test(path) ? "batch" : "other";
  }
  const route = findRoute(path);
  if (route) return route;
  if (path.startsWith("/_next/")) return "static";
  return path.startsWith("/api/") ? "other" : "page";
}

/** Registers the metrics that are read at each scrape, and cost nothing in between. */
function registerScrapeMetrics(core: Core, registers: Registry[]): void {
  new Gauge({
    name: "portero_open_streams",
    help: "Tabs that are watching their session.",
    registers,
    collect() {
      this.set(countWatchers(core));
    },
  });
  new Gauge({
    name: "portero_waiting_hashes",
    help: "Passwords that are waiting to be hashed.",
    registers,
    collect() {
      this.set(countWaitingHashes(core));
    },
  });
  new Gauge({
    name: "portero_heavy_calls",
    help: "Heavy calls that run or wait in their users' queues.",
    registers,
    collect() {
      this.set(countHeavyCalls(core));
    },
  });
  new Gauge({
    name: "portero_database_up",
    help: "0 from a failure of this database server until it has answered again.",
    labelNames: ["host"],
    registers,
    collect() {
      for (const { host, failure } of core.pool.hosts) this.set({ host }, failure ? 0 : 1);
    },
  });
  new Gauge({
    name: "portero_database_write_fault",
    help: "1 while this database server cannot write for this cause.",
    labelNames: ["host", "cause"],
    registers,
    collect() {
      for (const { host, writeFault } of core.pool.hosts) {
        for (const cause of WRITE_FAULTS) this.set({ host, cause }, writeFault === cause ? 1 : 0);
      }
    },
  });
  new Gauge({
    name: "portero_database_disk_bytes",
    help: "The free and total space of the private database's disk.",
    labelNames: ["space"],
    registers,
    async collect() {
      this.reset();
      // A disk that cannot be read must not fail the whole scrape.
      const disk = await readDiskSpace(core.config).catch(() => undefined);
      if (!disk) return;
      this.set({ space: "free" }, disk.freeBytes);
      this.set({ space: "total" }, disk.totalBytes);
    },
  });
  new Counter({
    name: "portero_database_retries_total",
    help: "Statements and transactions that were run again.",
    labelNames: ["cause"],
    registers,
    collect() {
      this.reset();
      for (const [cause, count] of Object.entries(core.pool.retries)) this.inc({ cause }, count);
    },
  });
}

export function createMetrics(core: Core): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  registerScrapeMetrics(core, registers);
  const requests = new Counter({
    name: "portero_requests_total",
    help: "HTTP requests that are over.",
    labelNames: ["route", "status"],
    registers,
  });
  const durations = new Histogram({
    name: "portero_request_duration_seconds",
    help: "From a request's headers to the end of its answer, streams aside.",
    labelNames: ["route"],
    buckets: BUCKET_SECONDS,
    registers,
  });
  const refusals = new Counter({
    name: "portero_refusals_total",
    help: "Requests and calls that were refused.",
    labelNames: ["reason"],
    registers,
  });
  const jobRuns = new Counter({
    name: "portero_job_runs_total",
    help: "Runs of background jobs on this node.",
    labelNames: ["task", "outcome"],
    registers,
  });

  return {
    observeRequest({ url, response }) {
      const startedAt = performance.now();
      response.on("close", () => {
        const route = routeOf(url.pathname);
        const isStream = STREAM_ROUTES.has(route);
        const answered = response.writableFinished || isStream;
        requests.inc({ route, status: answered ? response.statusCode : CLIENT_LEFT });
        if (!isStream) durations.observe({ route }, (performance.now() - startedAt) / 1000);
      });
    },
    countRefusal: (reason) => refusals.inc({ reason }),
    observeJob: (job) => ({
      ...job,
      async run(...args) {
        let outcome = "failed";
        try {
          await job.run(...args);
          outcome = "ok";
        } finally {
          // Prometheus keeps the label `job` for itself.
          jobRuns.inc({ task: job.name, outcome });
        }
      },
    }),
    render: async () => ({ type: registry.contentType, text: await registry.metrics() }),
  };
}
