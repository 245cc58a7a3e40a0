"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { deriveAccentPalette, HEX_COLOUR } from "@/contract/accent-palette";
import { Field } from "@/ui/kit/field";

/** The accent of globals.css, where the picker starts. */
const DEFAULT_ACCENT = "#1c5a48";

type ColourFieldProps = { value: string; onChange: (value: string) => void };

/** A colour, typed or picked, with the shade that each theme will use. */
export function ColourField({ value, onChange }: ColourFieldProps): ReactNode {
  const t = useTranslations("organisation.accentColour");
  const typed = value.trim().toLowerCase();
  const colour = HEX_COLOUR.test(typed) ? typed : undefined;
  const palette = colour && deriveAccentPalette(colour);
  return (
    <Field label={t("label")} hint={t("hint")}>
      {(control) => (
        <div className="flex flex-wrap items-center gap-2">
          <input
            type="color"
            aria-label={t("pick")}
            value={colour ?? DEFAULT_ACCENT}
            onChange={({ target }) => onChange(target.value)}
            className="size-10 cursor-pointer rounded-lg border border-control bg-surface p-1"
          />
          <div className="w-32">
            <input
              name="accentColour"
              autoCapitalize="none"
              spellCheck={false}
              value={value}
              onChange={({ target }) => onChange(target.value)}
              className="control"
              {...control}
            />
          </div>
          {palette && (
            <div className="flex gap-2 text-sm font-semibold">
              {(["light", "dark"] as const).map((theme) => (
                <span
                  key={theme}
                  style={{ color: palette[theme].accent, background: palette[theme].soft }}
                  className="rounded-lg border px-3 py-2.25"
                >
                  {t(theme)}
                </span>
              ))}
            </div>
          )}
        </div>
      )}
    </Field>
  );
}
