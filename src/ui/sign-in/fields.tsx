"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { MAX_TYPED_CODE_LENGTH } from "@/contract/limits";
import { type SignInNames, signInNameOf } from "@/contract/sign-in-names";
import { TextLink } from "@/ui/kit/button";
import { TextField } from "@/ui/kit/field";

/** Tells a password manager whose password the form is about. */
export function AccountHint({ user }: { user: SignInNames }): ReactNode {
  return (
    <input hidden readOnly name="username" autoComplete="username" value={signInNameOf(user)} />
  );
}

type CodeFieldProps = { recovery?: boolean; autoFocus?: boolean };

/** Takes an authenticator's code or a recovery code. */
export function CodeField({ recovery, autoFocus = true }: CodeFieldProps): ReactNode {
  const t = useTranslations("signIn.code");
  return (
    <TextField
      label={t(recovery ? "recoveryLabel" : "label")}
      hint={recovery === undefined && t("eitherHint")}
      name="code"
      inputMode={recovery === false ? "numeric" : "text"}
      autoComplete="one-time-code"
      autoCapitalize="none"
      spellCheck={false}
      maxLength={MAX_TYPED_CODE_LENGTH}
      autoFocus={autoFocus}
      required
    />
  );
}

export function BackToSignIn(): ReactNode {
  const t = useTranslations("signIn");
  return <TextLink href="/login">{t("back")}</TextLink>;
}
