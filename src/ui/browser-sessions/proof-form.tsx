"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { SignInNames } from "@/contract/sign-in-names";
import { api, type Inputs } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { PasswordField } from "@/ui/kit/field";
import { Actions, Form } from "@/ui/kit/form";
import { AccountHint, CodeField } from "@/ui/sign-in/fields";
import { announceCookieChange } from "./cookie-change";

type ProofFormProps = { user: SignInNames; onProved: () => void; onCancel?: () => void };

/** Re-authenticates by password, and then by a code if the user has a second factor. */
export function ProofForm({ user, onProved, onCancel }: ProofFormProps): ReactNode {
  const t = useTranslations();
  const [needsCode, setNeedsCode] = useState(false);
  const proof = useMutation({
    meta: { refresh: false },
    mutationFn: (input: Inputs["auth"]["reauthenticate"]) =>
      announceCookieChange(() => api.auth.reauthenticate.mutate(input)),
    onSuccess: onProved,
    onError: (error) => {
      if (readFailure(error).reason === "second_factor_required") setNeedsCode(true);
    },
  });
  const submit = (
    <Button type="submit" busy={proof.isPending}>
      {t("shell.reauthentication.confirm")}
    </Button>
  );
  return (
    <Form
      onSubmit={(field) =>
        proof.mutate({ password: field("password"), code: field("code") || undefined })
      }
    >
      <PasswordField
        label={t("common.password")}
        name="password"
        autoComplete="current-password"
        autoFocus={!onCancel}
        required
      />
      <AccountHint user={user} />
      {needsCode && <CodeField />}
      {readFailure(proof.error).reason !== "second_factor_required" && (
        <ErrorNotice error={proof.error} />
      )}
      {onCancel ? (
        <Actions>
          <Button onClick={onCancel}>{t("common.cancel")}</Button>
          {submit}
        </Actions>
      ) : (
        submit
      )}
    </Form>
  );
}
