import { useQuery } from "@tanstack/react-query";
import { useEffect, useEffectEvent } from "react";
import { trpc } from "@/ui/api/client";
import type { Status } from "@/ui/browser-sessions/status";

/** The signed-in user, on a public page. `leave` is called if there turns out to be none. */
export function useSignedInUser(leave: () => void): { user?: Status["user"]; error: unknown } {
  const { data, error } = useQuery(trpc.auth.status.queryOptions());
  const isAnonymous = data?.user === null;
  const onAnonymous = useEffectEvent(leave);
  useEffect(() => {
    if (isAnonymous) onAnonymous();
  }, [isAnonymous]);
  return { user: data?.user, error };
}
