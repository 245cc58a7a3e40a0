"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { WEBHOOK_KINDS, type WebhookKind } from "@/contract/webhooks";
import { Button } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { TextField } from "@/ui/kit/field";
import { useKindLabel } from "./kinds";

type KindPickerProps = { value: WebhookKind[]; onChange: (kinds: WebhookKind[]) => void };

const withoutCaseOrAccents = (text: string): string =>
  text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function KindPicker({ value, onChange }: KindPickerProps): ReactNode {
  const t = useTranslations("webhooks.form");
  const labelOf = useKindLabel();
  const [search, setSearch] = useState("");
  const wanted = withoutCaseOrAccents(search.trim());
  const shown = WEBHOOK_KINDS.filter((kind) =>
    withoutCaseOrAccents(`${kind} ${labelOf(kind)}`).includes(wanted),
  );
  const areAllChosen = shown.length > 0 && shown.every((kind) => value.includes(kind));

  function choose(kinds: WebhookKind[], isChosen: boolean): void {
    const others = value.filter((kind) => !kinds.includes(kind));
    onChange(isChosen ? [...others, ...kinds] : others);
  }

  return (
    <fieldset className="flex min-w-0 flex-col gap-2">
      <legend className="mb-1.5 text-sm font-medium">{t("kinds", { count: value.length })}</legend>
      <div className="flex flex-wrap items-start gap-2">
        <TextField
          type="search"
          // Named as the input's field, so that an error about the kinds appears here.
          name="kinds"
          label={t("search")}
          placeholder={t("search")}
          hideLabel
          className="flex-1 basis-48"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        />
        <Button disabled={shown.length === 0} onClick={() => choose(shown, !areAllChosen)}>
          {t(areAllChosen ? "clearShown" : "chooseShown")}
        </Button>
      </div>
      <div className="relative grid h-72 content-start gap-x-4 gap-y-2.5 overflow-y-auto rounded-lg border p-3 sm:grid-cols-2">
        {shown.map((kind) => (
          <Checkbox
            key={kind}
            label={labelOf(kind)}
            hint={
              <code translate="no" className="text-xs wrap-anywhere">
                {kind}
              </code>
            }
            checked={value.includes(kind)}
            onChange={(event) => choose([kind], event.target.checked)}
          />
        ))}
        {shown.length === 0 && <p className="text-sm text-muted">{t("noMatch")}</p>}
      </div>
    </fieldset>
  );
}
