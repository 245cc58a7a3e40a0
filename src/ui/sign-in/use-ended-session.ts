import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";
import { trpc } from "@/ui/api/client";
import type { Status } from "@/ui/browser-sessions/status";
import { finishSignIn } from "./finish";

/** Why this browser's last session ended. A browser that turns out to be signed in moves on. */
export function useEndedSession(whenSignedIn?: string): Status["ended"] | undefined {
  const { data, isFetchedAfterMount } = useQuery(trpc.auth.status.queryOptions());
  const signedIn = isFetchedAfterMount && !!data?.user;
  useEffect(() => {
    // The form is still there if this fails.
    if (signedIn) finishSignIn(whenSignedIn).catch(() => undefined);
  }, [signedIn, whenSignedIn]);
  return data?.ended;
}
