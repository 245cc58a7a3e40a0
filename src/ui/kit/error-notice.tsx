"use client";

import { TRPCClientError } from "@trpc/client";
import { type ReactNode, use, useLayoutEffect, useState } from "react";
import { useTranslations } from "use-intl";
import type { InputProblem } from "@/contract/problems";
import { CookieBlocked, PasskeyUnfinished, readFailure } from "@/ui/api/failure";
import { FormErrorsContext, type Unplaced } from "./field-errors";
import { Notice } from "./notice";

const LONGEST_WAIT_IN_SECONDS = 90;
const MAX_PROBLEMS_IN_BANNER = 3;

/** Returns a function that says what is wrong with a field, in the reader's language. */
export function useDescribeProblem(): (problem: Omit<InputProblem, "path">) => string {
  const t = useTranslations("common.problems");
  // A tab that was opened before an upgrade may not know the code.
  return ({ code, values }) => (t.has(code) ? t(code, values) : t("invalid"));
}

/** Returns a function that words the problems that match no field, each with its path. */
function useDescribeInput(): (problems: InputProblem[]) => string {
  const t = useTranslations("common");
  const describeProblem = useDescribeProblem();
  return (problems) => {
    const sentences = problems
      .slice(0, MAX_PROBLEMS_IN_BANNER)
      .map((problem) => `${problem.path && `${problem.path}: `}${describeProblem(problem)}`);
    return [t("invalidInput"), ...sentences].join(" ");
  };
}

/** Returns a function that turns any error into a sentence in the reader's language. */
export function useDescribeError(): (error: unknown) => string {
  const t = useTranslations();
  const describeInput = useDescribeInput();
  return (error) => {
    if (error instanceof CookieBlocked) return t("common.cookieBlocked");
    if (error instanceof PasskeyUnfinished) return t("common.passkeyUnfinished");
    const { reason, details, problems, requestId } = readFailure(error);
    if (problems) return describeInput(problems);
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

/** Hands the error to the enclosing form, if there is one, and returns what no field took. */
function useUnplaced(error: unknown): Unplaced {
  const place = use(FormErrorsContext)?.place;
  const [outcome, setOutcome] = useState<{ error: unknown; unplaced: Unplaced }>();
  useLayoutEffect(() => {
    if (!error || !place) return;
    setOutcome({ error, unplaced: place(error) });
    return () => void place(undefined);
  }, [error, place]);
  if (!error) return "nothing";
  if (!place) return "all";
  return outcome?.error === error ? outcome.unplaced : "nothing";
}

/**
 * Shows an error, if there is one. Inside a `Form`, what is about a field appears beside that
 * field, and only the rest here.
 */
export function ErrorNotice({ error, action }: { error: unknown; action?: ReactNode }): ReactNode {
  const describeError = useDescribeError();
  const describeInput = useDescribeInput();
  const unplaced = useUnplaced(error);
  if (unplaced === "nothing") return null;
  return (
    <Notice tone="danger" action={action}>
      {unplaced === "all" ? describeError(error) : describeInput(unplaced)}
    </Notice>
  );
}
