import {
  createTRPCClient,
  httpBatchLink,
  httpBatchStreamLink,
  httpLink,
  httpSubscriptionLink,
} from "@trpc/client";
import type { AnyTRPCRouter } from "@trpc/server";
import { EventSource } from "eventsource";
import type { TestBrowser } from "./test-browser";

/** tRPC's own client once for each of its links, with the browser's cookies or token. */
export function createStockClients<Router extends AnyTRPCRouter>(
  app: { url: string },
  browser: Pick<TestBrowser, "fetch">,
) {
  const url = `${app.url}/api/trpc`;
  const fetch = (target: unknown, init: unknown) =>
    browser.fetch(String(target), init as RequestInit);
  const clientWith = (link) => createTRPCClient<Router>({ links: [link] });
  return {
    single: clientWith(httpLink({ url, fetch })),
    batch: clientWith(httpBatchLink({ url, fetch })),
    singleByPost: clientWith(httpLink({ url, fetch, methodOverride: "POST" })),
    batchByPost: clientWith(httpBatchLink({ url, fetch, methodOverride: "POST" })),
    streamed: clientWith(httpBatchStreamLink({ url, fetch })),
    events: clientWith(httpSubscriptionLink({ url, EventSource, eventSourceOptions: { fetch } })),
  };
}
