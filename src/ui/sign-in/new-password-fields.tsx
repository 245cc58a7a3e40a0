"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { PasswordField } from "@/ui/kit/field";
import { StrengthMeter } from "./strength-meter";
import type { Owner } from "./use-step";

type NewPasswordFieldsProps = {
  /** What the procedure calls the password. */
  name?: string;
  minLength?: number;
  owner?: Owner;
  autoFocus?: boolean;
};

/** A new password's field, with its meter and its repetition. */
export function NewPasswordFields({
  name = "newPassword",
  minLength,
  owner,
  autoFocus,
}: NewPasswordFieldsProps): ReactNode {
  const t = useTranslations("signIn.newPassword");
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const [submitted, setSubmitted] = useState(false);
  const mismatch = repeated && repeated !== password ? t("mismatch") : "";
  return (
    <>
      <PasswordField
        label={t("label")}
        name={name}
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
        onChange={(event) => {
          setRepeated(event.target.value);
          setSubmitted(false);
        }}
        onInvalid={() => setSubmitted(true)}
        // An unfinished repetition is wrong only once it has been submitted.
        error={submitted || !password.startsWith(repeated) ? mismatch : null}
      />
    </>
  );
}
