import { createContext, use, useEffect } from "react";
import type { Status } from "./status";

type Session = {
  user: NonNullable<Status["user"]>;
  isManager: boolean;
  /** Keeps the page on screen if the session ends. Returns the function that lifts the hold. */
  holdLeaving: (destination: string) => () => void;
};

export const SessionContext = createContext<Session | null>(null);

function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error("Only a private page has a session.");
  return session;
}

export function useCurrentUser(): Session["user"] {
  return useSession().user;
}

/** Whether the signed-in user manages any group. */
export function useIsManager(): boolean {
  return useSession().isManager;
}

/**
 * Keeps the page on screen while `held`, even if the session ends. If it has ended by the time the
 * hold is lifted, the browser goes to `destination`. Hold from before the call that ends it.
 */
export function useHoldLeaving(held: boolean, destination = "/login"): void {
  const { holdLeaving } = useSession();
  useEffect(() => (held ? holdLeaving(destination) : undefined), [held, destination, holdLeaving]);
}
