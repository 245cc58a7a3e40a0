"use client";

import { useMutation } from "@tanstack/react-query";
import { Mail } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_TYPED_CODE_LENGTH } from "@/contract/limits";
import { api, type Inputs } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { announceCookieChange } from "@/ui/browser-sessions/cookie-change";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { CodeField } from "@/ui/sign-in/fields";

/** Re-authenticates a user who has no password: a mailed code, then any second factor. */
export function MailedCodeProof({ onProved }: { onProved: () => void }): ReactNode {
  const t = useTranslations();
  const [sent, setSent] = useState<{ email: string; mailPaused: boolean }>();
  const [needsSecondFactor, setNeedsSecondFactor] = useState(false);
  const [error, setError] = useState<unknown>();
  const clearError = (): void => setError(undefined);
  const send = useMutation({
    meta: { refresh: false },
    mutationFn: () => api.auth.mailedCode.send.mutate(),
    onMutate: clearError,
    onSuccess: setSent,
    onError: setError,
  });
  const proof = useMutation({
    meta: { refresh: false },
    mutationFn: (input: Inputs["auth"]["mailedCode"]["reauthenticate"]) =>
      announceCookieChange(() => api.auth.mailedCode.reauthenticate.mutate(input)),
    onMutate: clearError,
    onSuccess: onProved,
    onError(cause) {
      if (readFailure(cause).reason === "second_factor_required") setNeedsSecondFactor(true);
      else setError(cause);
    },
  });

  if (!sent) {
    return (
      <>
        <ErrorNotice error={error} />
        <Button icon={Mail} busy={send.isPending} onClick={() => send.mutate()}>
          {t("factors.mailedCode.send")}
        </Button>
      </>
    );
  }
  return (
    <Form
      onSubmit={(field) =>
        proof.mutate({ mailedCode: field("mailedCode"), code: field("code") || undefined })
      }
    >
      {sent.mailPaused ? (
        <Notice tone="warning">{t("factors.mailedCode.mailPaused", { email: sent.email })}</Notice>
      ) : (
        <Notice>{t("factors.mailedCode.sent", { email: sent.email })}</Notice>
      )}
      <TextField
        label={t("factors.mailedCode.label")}
        name="mailedCode"
        autoComplete="one-time-code"
        autoCapitalize="none"
        spellCheck={false}
        maxLength={MAX_TYPED_CODE_LENGTH}
        autoFocus
        required
      />
      {needsSecondFactor && <CodeField />}
      <ErrorNotice error={error} />
      <Actions>
        <Button busy={send.isPending} onClick={() => send.mutate()}>
          {t("factors.mailedCode.sendAgain")}
        </Button>
        <Button type="submit" busy={proof.isPending}>
          {t("shell.reauthentication.confirm")}
        </Button>
      </Actions>
    </Form>
  );
}
