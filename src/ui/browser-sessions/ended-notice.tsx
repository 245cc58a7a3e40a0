"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { useNameClient } from "@/ui/kit/client-name";
import { Notice } from "@/ui/kit/notice";
import { useFormatTime } from "@/ui/kit/time";
import type { Status } from "./status";

/** Says why this browser's session ended. */
export function EndedNotice({ ended }: { ended: NonNullable<Status["ended"]> }): ReactNode {
  const t = useTranslations("signIn.ended");
  const nameClient = useNameClient();
  const formatTime = useFormatTime();
  const { reason, at, by } = ended;
  const today = new Date(at).toDateString() === new Date().toDateString();
  const sentence =
    reason === "replaced" && by?.browser
      ? t(today ? "replacedToday" : "replacedEarlier", {
          client: nameClient(by),
          time: formatTime(at, today ? "time" : "full"),
        })
      : t(reason);
  return <Notice tone={reason === "logout" ? "success" : "warning"}>{sentence}</Notice>;
}
