"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Notice } from "@/ui/kit/notice";
import { useFormatTime } from "@/ui/kit/time";
import { useNow } from "@/ui/kit/use-now";
import type { Status } from "./status";

const WARNING_MS = 5 * 60_000;
const TICK_MS = 10_000;

type LimitWarningProps = { session: NonNullable<Status["session"]>; clockOffsetMs: number };

/** Warns of the absolute timeout. Nothing can put it off, but people can save their work. */
export function LimitWarning({ session, clockOffsetMs }: LimitWarningProps): ReactNode {
  const t = useTranslations();
  const formatTime = useFormatTime();
  const [dismissed, setDismissed] = useState(false);
  const endsAt = Date.parse(session.absoluteExpiresAt) - clockOffsetMs;
  const leftMs = endsAt - useNow(TICK_MS);
  if (dismissed || leftMs > WARNING_MS) return null;
  const dismiss = (
    <Button size="sm" onClick={() => setDismissed(true)}>
      {t("common.close")}
    </Button>
  );
  return (
    <div className="fixed inset-x-4 top-16 z-30 mx-auto max-w-lg rounded-lg shadow-raised lg:top-4">
      <Notice tone="warning" action={dismiss}>
        {t("shell.limitWarning", { time: formatTime(endsAt, "time") })}
      </Notice>
    </div>
  );
}
