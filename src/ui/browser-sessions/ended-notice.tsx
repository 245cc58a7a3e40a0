"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { useNameClient } from "@/ui/kit/client-name";
import { Notice } from "@/ui/kit/notice";
import { useFormatTime } from "@/ui/kit/time";
import type { Status } from "./status";

/** For a session that is only refused for now, and would otherwise come back after the exam. */
function LeaveButton(): ReactNode {
  const t = useTranslations("common");
  const logout = useMutation(trpc.auth.logout.mutationOptions());
  return (
    <Button size="sm" busy={logout.isPending} onClick={() => logout.mutate()}>
      {t("signOut")}
    </Button>
  );
}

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
  const action = reason === "exam_network" && <LeaveButton />;
  return (
    <Notice tone={reason === "logout" ? "success" : "warning"} action={action}>
      {sentence}
    </Notice>
  );
}
