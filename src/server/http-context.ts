import type { IncomingMessage, ServerResponse } from "node:http";
import type { Reason } from "@/contract/reasons";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import type { Job } from "@/platform/jobs";

/** What the server tells its Prometheus metrics. */
export type Metrics = {
  observeRequest(http: HttpContext): void;
  countRefusal(reason: Reason): void;
  observeJob(job: Job): Job;
  render(): Promise<{ type: string; text: string }>;
};

/** One HTTP request, with what every handler needs to know about it. */
export type HttpContext = {
  core: Core;
  request: IncomingMessage;
  response: ServerResponse;
  /** The request's URL. Its origin is APP_URL, whatever the Host header says. */
  url: URL;
  client: Client;
  requestId: string;
  /** Aborts when the server begins to shut down. */
  closing: AbortSignal;
  /** Absent unless METRICS_TOKEN is set. */
  metrics?: Metrics;
};

export function readHeader(
  { request }: Pick<HttpContext, "request">,
  name: string,
): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value[0] : value;
}
