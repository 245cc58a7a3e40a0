"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { Outputs } from "@/ui/api/client";
import { Notice } from "@/ui/kit/notice";
import { useFormatTime } from "@/ui/kit/time";
import { RetryButton } from "./retry-button";

type Pause = NonNullable<Outputs["admin"]["mail"]["status"]["pause"]>;

export function PauseNotice({ pause }: { pause: Pause }): ReactNode {
  const t = useTranslations("mail.paused");
  const formatTime = useFormatTime();
  const { reason, cause, waiting, since, retryAt } = pause;
  return (
    <Notice tone="warning" title={t("title")} action={<RetryButton />}>
      <p>{t.rich(`reasons.${reason}`, { code: (name) => <code translate="no">{name}</code> })}</p>
      <p className="my-2 font-mono text-xs wrap-anywhere">{cause}</p>
      <p>
        {t("waiting", {
          count: waiting,
          since: formatTime(since),
          retryAt: formatTime(retryAt, "time"),
        })}
      </p>
    </Notice>
  );
}
