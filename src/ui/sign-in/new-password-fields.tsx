"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { PasswordField } from "@/ui/kit/field";
import { StrengthMeter } from "./strength-meter";
import type { Owner } from "./use-step";

type NewPasswordFieldsProps = { minLength?: number; owner?: Owner; autoFocus?: boolean };

/** The field `newPassword`, with its meter and its repetition. */
export function NewPasswordFields({
  minLength,
  owner,
  autoFocus,
}: NewPasswordFieldsProps): ReactNode {
  const t = useTranslations("signIn.newPassword");
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const mismatch = repeated && repeated !== password ? t("mismatch") : "";
  return (
    <>
      <PasswordField
        label={t("label")}
        name="newPassword"
        autoComplete="new-password"
        autoFocus={autoFocus}
        required
        onChange={(event) => setPassword(event.target.value)}
        hint={
          minLength && <StrengthMeter password={password} minLength={minLength} owner={owner} />
        }
      />
      <PasswordField
        label={t("repeat")}
        name="repeatedPassword"
        autoComplete="new-password"
        required
        ref={(input) => input?.setCustomValidity(mismatch)}
        onChange={(event) => setRepeated(event.target.value)}
        error={password.startsWith(repeated) ? null : mismatch}
      />
    </>
  );
}
