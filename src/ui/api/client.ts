import { MutationCache, QueryClient } from "@tanstack/react-query";
import { createTRPCClient, httpBatchLink } from "@trpc/client";
import type { inferRouterInputs, inferRouterOutputs } from "@trpc/server";
import { createTRPCOptionsProxy } from "@trpc/tanstack-react-query";
import { MAX_BATCH_CALLS } from "@/contract/limits";
import type { AppRouter } from "@/server/trpc/router";
import { readFailure } from "./failure";
import { recoveryLink } from "./recovery-link";

export type Inputs = inferRouterInputs<AppRouter>;
export type Outputs = inferRouterOutputs<AppRouter>;

export const API_URL = "/api/trpc";
/** Holds the longest return URL, and fits the 8 kB that proxies allow a request line. */
const MAX_URL_LENGTH = 7600;
const MAX_QUERY_RETRIES = 2;

/** Calls a procedure directly: `await api.auth.me.query()`. */
export const api = createTRPCClient<AppRouter>({
  links: [
    recoveryLink,
    httpBatchLink({
      url: API_URL,
      maxItems: MAX_BATCH_CALLS,
      maxURLLength: MAX_URL_LENGTH,
      // Queries also run by themselves, so they must not keep an idle session alive.
      headers: ({ opList }) => (opList[0].type === "query" ? { "x-portero-background": "1" } : {}),
    }),
  ],
});

function isTransient(error: unknown): boolean {
  const { reason } = readFailure(error);
  return !reason || reason === "server_busy" || reason === "database_unavailable";
}

function createQueryClient(): QueryClient {
  const client = new QueryClient({
    // Any change can show anywhere, so what is on screen reloads unless a mutation opts out.
    mutationCache: new MutationCache({
      onSuccess: (_data, _input, _context, mutation) => {
        if (mutation.meta?.refresh !== false) void client.invalidateQueries();
      },
    }),
    defaultOptions: {
      // The browser's idea of being offline says nothing about a server on the local network.
      queries: {
        networkMode: "always",
        refetchOnReconnect: true,
        retry: (failures, error) => failures < MAX_QUERY_RETRIES && isTransient(error),
      },
      // A finished mutation's input may be a password, so it is not kept.
      mutations: { networkMode: "always", gcTime: 0 },
    },
  });
  return client;
}

let browserQueryClient: QueryClient | undefined;

/** The tab's query client. On the server each render gets its own, so visitors share nothing. */
export function getQueryClient(): QueryClient {
  if (typeof window === "undefined") return createQueryClient();
  browserQueryClient ??= createQueryClient();
  return browserQueryClient;
}

/** Options for React Query: `useQuery(trpc.auth.me.queryOptions())`. */
export const trpc = createTRPCOptionsProxy<AppRouter>({ client: api, queryClient: getQueryClient });
