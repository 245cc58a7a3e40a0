import { queryOptions } from "@tanstack/react-query";
import { api, getQueryClient, type Outputs } from "@/ui/api/client";
import { waitForNewCookie } from "./cookie-change";

/** `clockOffsetMs` is what to add to this device's clock to get the server's. */
export type Status = Outputs["auth"]["status"] & { clockOffsetMs: number };

const REFRESH_MS = 60_000;
const REASONS_TO_AWAIT_NEW_COOKIE = ["unknown", "signed_in_again"];

async function fetchStatus(): Promise<Status> {
  let status = await api.auth.status.query();
  if (status.ended && REASONS_TO_AWAIT_NEW_COOKIE.includes(status.ended.reason)) {
    await waitForNewCookie();
    status = await api.auth.status.query();
  }
  const clockOffsetMs = status.session ? Date.parse(status.session.now) - Date.now() : 0;
  return { ...status, clockOffsetMs };
}

export const statusQuery = queryOptions({
  queryKey: ["session-status"],
  queryFn: fetchStatus,
  refetchInterval: REFRESH_MS,
});

/** Fetches the status anew. An answer already on its way may be from before the session ended. */
export async function recheckStatus(): Promise<Status | undefined> {
  const client = getQueryClient();
  await client.refetchQueries({ queryKey: statusQuery.queryKey });
  return client.getQueryData(statusQuery.queryKey);
}
