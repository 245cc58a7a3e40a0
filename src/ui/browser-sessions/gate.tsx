"use client";

import { useQuery } from "@tanstack/react-query";
import { useRouter } from "next/navigation";
import { type ReactNode, useCallback, useEffect, useMemo, useState } from "react";
import { useLocale } from "use-intl";
import { getQueryClient } from "@/ui/api/client";
import { offerRecovery } from "@/ui/api/recovery-link";
import { savePreference } from "@/ui/shell/preferences";
import { SessionContext } from "./context";
import { listenForCookieChanges } from "./cookie-change";
import { IdleGuard } from "./idle-guard";
import { LimitWarning } from "./limit-warning";
import { ReauthenticationDialog } from "./reauthentication-dialog";
import { SessionPlaceholder } from "./session-placeholder";
import { recheckStatus, type Status, statusQuery } from "./status";
import { watchBrowserSession } from "./watch";

function findExitUrl({ user, ended }: Status): string {
  // Someone else has signed in with this browser.
  if (user) return "/";
  if (ended?.reason === "password_reset") return "/change-password";
  const here = location.pathname + location.search;
  if (here === "/" || ended?.reason === "logout") return "/login";
  return `/login?${new URLSearchParams({ next: here })}`;
}

function useWatcher(userId: string | undefined): void {
  useEffect(() => {
    if (!userId) return;
    const stops = [
      watchBrowserSession(recheckStatus),
      listenForCookieChanges(),
      offerRecovery("not_signed_in", async () => (await recheckStatus())?.user?.id === userId),
    ];
    return () => {
      for (const stop of stops) stop();
    };
  }, [userId]);
}

/** Hides the page when it is left, so that Back cannot show it from the browser's cache. */
function useBlankOnHide(): void {
  useEffect(() => {
    function blank({ persisted }: PageTransitionEvent): void {
      if (!persisted) return;
      document.body.hidden = true;
      addEventListener("pageshow", () => location.reload(), { once: true });
    }
    addEventListener("pagehide", blank);
    return () => removeEventListener("pagehide", blank);
  }, []);
}

/** Follows the profile's language, and saves it in a cookie for the sign-in page. */
function useChosenLanguage(chosen: Status["locale"]): void {
  const router = useRouter();
  const shown = useLocale();
  useEffect(() => {
    if (!chosen) return;
    savePreference("locale", chosen);
    if (chosen !== shown) router.refresh();
  }, [chosen, shown, router]);
}

/** Shows its children for as long as the server says that the same user is signed in. */
export function SessionGate({ children }: { children: ReactNode }): ReactNode {
  const [leaving, setLeaving] = useState<Status>();
  const query = useQuery({ ...statusQuery, enabled: !leaving });
  const status = query.data;
  const [user, setUser] = useState<Status["user"]>(null);
  const [hold, setHold] = useState<{ destination: string; lifted?: boolean }>();

  const stays = !!status?.user && (!user || user.id === status.user.id);
  if (stays && status.user !== user) setUser(status.user);
  if (stays && hold?.lifted) setHold(undefined);
  if (status && !stays && !leaving && (!hold || hold.lifted)) setLeaving(status);

  useWatcher(stays && !leaving ? user?.id : undefined);
  useBlankOnHide();

  useEffect(() => {
    if (!leaving) return;
    getQueryClient().clear();
    // A full load also drops the router's cache and whatever else the page held.
    location.replace(hold?.destination ?? findExitUrl(leaving));
  }, [leaving, hold]);

  useChosenLanguage(stays ? status.locale : null);

  const holdLeaving = useCallback((destination: string) => {
    const mine = { destination };
    setHold(mine);
    return async () => {
      await recheckStatus();
      setHold((current) => (current === mine ? { destination, lifted: true } : current));
    };
  }, []);
  const isManager = !!status?.isManager;
  const context = useMemo(
    () => user && { user, isManager, holdLeaving },
    [user, isManager, holdLeaving],
  );

  if (leaving || !context) return <SessionPlaceholder ended={leaving?.ended} query={query} />;
  return (
    <SessionContext value={context}>
      {children}
      {status?.session && (
        <IdleGuard session={status.session} clockOffsetMs={status.clockOffsetMs} />
      )}
      {status?.session && (
        <LimitWarning session={status.session} clockOffsetMs={status.clockOffsetMs} />
      )}
      <ReauthenticationDialog />
    </SessionContext>
  );
}
