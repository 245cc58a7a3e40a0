import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { type Outputs, trpc } from "@/ui/api/client";

export type Webhook = Outputs["admin"]["webhooks"]["list"]["items"][number];

/** Deliveries change with nobody clicking. */
export const REFRESH_MS = 2000;

export function useWebhooks(): UseQueryResult<Outputs["admin"]["webhooks"]["list"], unknown> {
  return useQuery(
    trpc.admin.webhooks.list.queryOptions(undefined, { refetchInterval: REFRESH_MS }),
  );
}
