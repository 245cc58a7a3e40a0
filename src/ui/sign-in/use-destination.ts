import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "next/navigation";
import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import { type Outputs, trpc } from "@/ui/api/client";

/** The app that the page's `next` parameter leads to, if it leads to one. */
export function useDestination(): Outputs["auth"]["destination"] | undefined {
  const next = useSearchParams().get("next") ?? "";
  const enabled = next !== "" && next.length <= MAX_RETURN_URL_LENGTH;
  return useQuery(trpc.auth.destination.queryOptions({ next }, { enabled })).data;
}
