"use client";

import { type ReactNode, useRef, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Field } from "@/ui/kit/field";
import { redrawLogo } from "./redraw-logo";

type LogoFieldProps = { url: string | null; onChange: (dataUrl: string | null) => void };

export function LogoField({ url, onChange }: LogoFieldProps): ReactNode {
  const t = useTranslations("organisation.logo");
  const input = useRef<HTMLInputElement>(null);
  const [error, setError] = useState<string>();

  async function choose(file: File | undefined): Promise<void> {
    if (!file) return;
    try {
      onChange(await redrawLogo(file));
      setError(undefined);
    } catch {
      setError(t("unreadable", { file: file.name }));
    }
  }

  return (
    <Field label={t("label")} hint={t("hint")} error={error}>
      {(control) => (
        <div className="flex flex-wrap items-center gap-2">
          {url && (
            <img
              src={url}
              alt={t("preview")}
              className="h-16 max-w-full rounded-lg border bg-white object-contain p-2"
            />
          )}
          {/* Hidden behind a button, because its own is worded in the browser's language. */}
          <input
            ref={input}
            type="file"
            accept="image/*"
            hidden
            onChange={({ target }) => {
              void choose(target.files?.[0]);
              target.value = "";
            }}
            {...control}
          />
          <Button
            aria-describedby={control["aria-describedby"]}
            onClick={() => input.current?.click()}
          >
            {t("choose")}
          </Button>
          {url && (
            <Button variant="ghost" onClick={() => onChange(null)}>
              {t("remove")}
            </Button>
          )}
        </div>
      )}
    </Field>
  );
}
