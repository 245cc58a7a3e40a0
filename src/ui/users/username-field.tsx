"use client";

import type { ComponentProps, ReactNode } from "react";
import { useTranslations } from "use-intl";
import { MAX_USERNAME_LENGTH } from "@/contract/limits";
import { TextField } from "@/ui/kit/field";

/** Another person's user name. It belongs after the field for their email address. */
export function UsernameField(props: ComponentProps<"input">): ReactNode {
  const t = useTranslations();
  return (
    <TextField
      label={t("common.username")}
      hint={t("users.signInNamesHint")}
      name="username"
      autoComplete="off"
      autoCapitalize="none"
      spellCheck={false}
      maxLength={MAX_USERNAME_LENGTH}
      {...props}
    />
  );
}
