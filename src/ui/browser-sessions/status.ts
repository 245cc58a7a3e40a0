import { queryOptions } from "@tanstack/react-query";
import { api, getQueryClient, type Outputs } from "@/ui/api/client";
import { waitForNewCookie } from "./cookie-change";

/** `clockOffsetMs` is what to add to this device's clock to get the server's. */
export type Status = Outputs["auth"]["status"] & { clockOffsetMs: number };

/** Short enough to find a copied cookie within two minutes. */
const REFRESH_MS = 30_000;
const MAX_FOLLOW_UPS = 3;
const REASONS_TO_AWAIT_NEW_COOKIE = ["unknown", "signed_in_again"];

/** Shows the server the cookie that it has just set, so that a copy without it is found sooner. */
async function showRenewedCookie(): Promise<void> {
  for (let count = 0; count < MAX_FOLLOW_UPS; count++) {
    if (!(await api.auth.status.query()).cookieRenewed) return;
  }
}

async function fetchStatus(): Promise<Status> {
  let status = await api.auth.status.query();
  if (status.ended && REASONS_TO_AWAIT_NEW_COOKIE.includes(status.ended.reason)) {
    await waitForNewCookie();
    status = await api.auth.status.query();
  }
  // The next refresh makes up for a failure.
  if (status.cookieRenewed) showRenewedCookie().catch(() => undefined);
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
