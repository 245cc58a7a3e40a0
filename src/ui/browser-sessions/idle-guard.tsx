"use client";

import { Hourglass } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions } from "@/ui/kit/form";
import { Progress } from "@/ui/kit/progress";
import { useNow } from "@/ui/kit/use-now";
import { SignOutButton } from "./sign-out-button";
import { recheckStatus, type Status } from "./status";

const ACTIVITY_EVENTS = ["keydown", "pointerdown", "input", "wheel"];
const LONGEST_WARNING_MS = 60_000;
const LONGEST_REPORT_GAP_MS = 30_000;
const TICK_MS = 500;
const WARNING_RECHECK_MS = 3000;

async function keepAlive(): Promise<void> {
  await api.auth.keepAlive.mutate();
  await recheckStatus();
}

/** Tells the server of typing and clicking, at most once in `gapMs`. */
function useActivityReports(enabled: boolean, gapMs: number): void {
  useEffect(() => {
    if (!enabled) return;
    let reportedAt = 0;
    function report(): void {
      if (Date.now() - reportedAt < gapMs) return;
      reportedAt = Date.now();
      // The next report, or the countdown, makes up for a lost one.
      keepAlive().catch(() => undefined);
    }
    const listening = new AbortController();
    const options = { capture: true, passive: true, signal: listening.signal };
    for (const name of ACTIVITY_EVENTS) addEventListener(name, report, options);
    return () => listening.abort();
  }, [enabled, gapMs]);
}

type IdleGuardProps = { session: NonNullable<Status["session"]>; clockOffsetMs: number };

export function IdleGuard({ session, clockOffsetMs }: IdleGuardProps): ReactNode {
  const timeoutMs = session.idleTimeoutSeconds * 1000;
  const warningMs = Math.min(LONGEST_WARNING_MS, timeoutMs / 2);
  const idleEnd = Date.parse(session.idleExpiresAt);
  const leftMs = idleEnd - (useNow(TICK_MS) + clockOffsetMs);
  // Staying cannot help when the absolute timeout comes first.
  const near = leftMs <= warningMs && idleEnd < Date.parse(session.absoluteExpiresAt);
  const [confirmedEnd, setConfirmedEnd] = useState<number>();
  const warning = near && confirmedEnd === idleEnd;

  // Another tab may have been in use, so the server is asked before and during the warning.
  useEffect(() => {
    if (!near) return;
    void recheckStatus().then(() => setConfirmedEnd(idleEnd));
    const timer = setInterval(recheckStatus, WARNING_RECHECK_MS);
    return () => clearInterval(timer);
  }, [near, idleEnd]);

  // A press on "Sign out" must not count as activity and take the dialog away under the pointer.
  useActivityReports(!warning, Math.min(LONGEST_REPORT_GAP_MS, timeoutMs / 10));

  return warning && <Countdown leftMs={Math.max(0, leftMs)} totalMs={warningMs} />;
}

function Countdown({ leftMs, totalMs }: { leftMs: number; totalMs: number }): ReactNode {
  const t = useTranslations("shell.idle");
  const [error, setError] = useState<unknown>();
  const stay = (): Promise<void> => keepAlive().catch(setError);
  return (
    <Dialog
      icon={Hourglass}
      title={t("title")}
      description={t("countdown", { seconds: Math.ceil(leftMs / 1000) })}
      onClose={stay}
    >
      <Progress label={t("timeLeft")} value={leftMs} max={totalMs} />
      <ErrorNotice error={error} />
      {/* Staying comes first, so that a stray Enter or space signs nobody out. */}
      <Actions>
        <Button variant="primary" className="order-last" onClick={stay}>
          {t("stay")}
        </Button>
        <SignOutButton />
      </Actions>
    </Dialog>
  );
}
