"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { MAX_NAME_LENGTH } from "@/contract/limits";
import { TextField } from "@/ui/kit/field";
import type { ReadField } from "@/ui/kit/form";

type NameParts = { givenName: string | null; familyName: string | null };

type NamePartFieldsProps = {
  user?: NameParts;
  /** The names are the viewer's, so the browser may fill them in. */
  own?: boolean;
  disabled?: boolean;
  onChange?: (edit: Partial<NameParts>) => void;
};

const AUTOCOMPLETE = { givenName: "given-name", familyName: "family-name" };

export function readNameParts(field: ReadField): NameParts {
  return {
    givenName: field("givenName").trim() || null,
    familyName: field("familyName").trim() || null,
  };
}

/** The optional given and family names. With `onChange` they show `user`, else they start from it. */
export function NamePartFields({ user, own, disabled, onChange }: NamePartFieldsProps): ReactNode {
  const t = useTranslations("common");
  return (
    <div className="grid grid-cols-2 gap-4">
      {(["givenName", "familyName"] as const).map((part) => (
        <TextField
          key={part}
          label={t(part)}
          name={part}
          placeholder={t("optional")}
          autoComplete={own ? AUTOCOMPLETE[part] : "off"}
          maxLength={MAX_NAME_LENGTH}
          disabled={disabled}
          {...{ [onChange ? "value" : "defaultValue"]: user?.[part] ?? "" }}
          onChange={(event) => onChange?.({ [part]: event.target.value || null })}
        />
      ))}
    </div>
  );
}
