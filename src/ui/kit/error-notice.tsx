"use client";

import { TRPCClientError } from "@trpc/client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { CookieBlocked, PasskeyUnfinished, readFailure } from "@/ui/api/failure";
import { Notice } from "./notice";

const LONGEST_WAIT_IN_SECONDS = 90;

/** Returns a function that turns any error into a sentence in the reader's language. */
export function useDescribeError(): (error: unknown) => string {
  const t = useTranslations();
  return (error) => {
    if (error instanceof CookieBlocked) return t("common.cookieBlocked");
    if (error instanceof PasskeyUnfinished) return t("common.passkeyUnfinished");
    const { reason, details, requestId } = readFailure(error);
    if (!reason || !t.has(`errors.${reason}`)) {
      return t(error instanceof TRPCClientError ? "common.unreachable" : "common.unexpected");
    }
    const waitSeconds = Number(details?.retryAfterSeconds);
    const hasLongForm = reason === "too_many_attempts" || reason === "session_limit_reached";
    if (hasLongForm && waitSeconds > LONGEST_WAIT_IN_SECONDS) {
      return t(`common.longWait.${reason}`, { minutes: Math.ceil(waitSeconds / 60) });
    }
    const sentence = t(`errors.${reason}`, details);
    if (reason !== "internal_error" || !requestId) return sentence;
    return `${sentence} ${t("common.reference", { requestId })}`;
  };
}

/** Shows nothing while there is no error. */
export function ErrorNotice({ error, action }: { error: unknown; action?: ReactNode }): ReactNode {
  const describeError = useDescribeError();
  if (!error) return null;
  return (
    <Notice tone="danger" action={action}>
      {describeError(error)}
    </Notice>
  );
}
