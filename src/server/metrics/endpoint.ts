import { Refusal } from "@/contract/reasons";
import { secretsEqual } from "@/platform/crypto";
import { readBearer } from "@/server/authenticate";
import type { HttpContext } from "@/server/http-context";

/** Serves Prometheus metrics. It uses no database, so that it answers during an outage. */
export async function serveMetrics(http: HttpContext): Promise<void> {
  const { core, metrics, response } = http;
  const { metricsToken } = core.config;
  if (!metrics || !metricsToken) throw new Refusal("not_found");
  if (!secretsEqual(readBearer(http) ?? "", metricsToken)) throw new Refusal("token_unknown");
  const { type, text } = await metrics.render();
  response.writeHead(200, { "content-type": type }).end(text);
}
