"use client";

import { type ReactNode, useEffect, useRef } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf, toSignInNames } from "@/contract/sign-in-names";
import { api, type Inputs } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { EmailField, PasswordField } from "@/ui/kit/field";
import { Form } from "@/ui/kit/form";
import { type Flow, useStep } from "./use-step";

type PasswordFormProps = {
  flow: Flow;
  /** An email address or user name to fill in. It may arrive late, so it is used only if the field is still empty. */
  knownName?: string;
  passwordLabel: string;
  submitLabel: string;
};

export function PasswordForm({
  flow,
  knownName,
  passwordLabel,
  submitLabel,
}: PasswordFormProps): ReactNode {
  const t = useTranslations("common");
  const emailRef = useRef<HTMLInputElement>(null);
  const passwordRef = useRef<HTMLInputElement>(null);
  const login = useStep(
    flow,
    (input: Inputs["auth"]["login"]) => api.auth.login.mutate(input),
    ({ email }) => toSignInNames(email.trim()),
  );

  const email = flow.owner ? signInNameOf(flow.owner) : knownName;
  useEffect(() => {
    if (!email || !emailRef.current || emailRef.current.value) return;
    emailRef.current.value = email;
    passwordRef.current?.focus();
  }, [email]);

  return (
    <Form
      onSubmit={(field) =>
        login.mutate(
          { email: field("email"), password: field("password") },
          { onError: () => passwordRef.current?.select() },
        )
      }
    >
      <EmailField
        ref={emailRef}
        label={t("signInName")}
        name="email"
        autoComplete="username webauthn"
        autoFocus
        required
      />
      <PasswordField
        ref={passwordRef}
        label={passwordLabel}
        name="password"
        autoComplete="current-password"
        required
      />
      <ErrorNotice error={login.isIdle || login.isSuccess ? flow.error : login.error} />
      <Button type="submit" busy={login.isPending} className="mt-1">
        {submitLabel}
      </Button>
    </Form>
  );
}
