import { useQuery } from "@tanstack/react-query";
import type { Reach } from "@/contract/logouts";
import { type Outputs, trpc } from "@/ui/api/client";
import type { Tone } from "@/ui/kit/tone";

export type AppReach = Outputs["admin"]["logouts"]["reach"]["items"][number];

export const REFRESH_MS = 5000;

export const REACH_TONES: Record<Reach, Tone> = {
  next_request: "success",
  logout: "success",
  token_expiry: "info",
  none: "warning",
};

/** One request serves every app on the page. Only the open dialog asks again by itself. */
export function useReach(appId: string, { refresh = false } = {}): AppReach | undefined {
  const options = { refetchInterval: refresh && REFRESH_MS };
  const { data } = useQuery(trpc.admin.logouts.reach.queryOptions(undefined, options));
  return data?.items.find((item) => item.appId === appId);
}
