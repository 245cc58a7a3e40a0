import { Refusal } from "@/contract/reasons";
import { secretsEqual } from "@/platform/crypto";
import { readBearer } from "@/server/identify";
import type { Visit } from "@/server/visit";

/** Touches no database, so that it answers during an outage. */
export async function serveMetrics(visit: Visit): Promise<void> {
  const { core, metrics, response } = visit;
  const { metricsToken } = core.config;
  if (!metrics || !metricsToken) throw new Refusal("not_found");
  if (!secretsEqual(readBearer(visit) ?? "", metricsToken)) throw new Refusal("token_unknown");
  const { type, text } = await metrics.render();
  response.writeHead(200, { "content-type": type }).end(text);
}
