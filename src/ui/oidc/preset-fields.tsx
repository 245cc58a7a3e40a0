"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { OIDC_PRESETS, PRESET_NAMES, parseBaseUrl, toPresetName } from "@/contract/oidc-presets";
import { Button } from "@/ui/kit/button";
import { TextField } from "@/ui/kit/field";
import { Notice } from "@/ui/kit/notice";
import { Segments } from "@/ui/kit/tabs";
import { type OidcDraft, presetOf, refill } from "./draft";

export type DraftProps = { draft: OidcDraft; onChange: (draft: OidcDraft) => void };

export function PresetPicker({ draft, onChange }: DraftProps): ReactNode {
  const t = useTranslations("oidc.form");
  const presets = PRESET_NAMES.map((value) => ({ value, label: OIDC_PRESETS[value].label }));
  return (
    <Segments
      label={t("preset")}
      options={[...presets, { value: "other", label: t("other") }]}
      value={presetOf(draft) ?? "other"}
      onChange={(value) => onChange(refill(draft, { preset: toPresetName(value) ?? null }))}
    />
  );
}

/** The app's own URL, from which a preset fills in the others. */
export function BaseUrlField({ draft, onChange }: DraftProps): ReactNode {
  const t = useTranslations("oidc.form");
  const preset = presetOf(draft);
  if (!preset) return null;
  const { label, exampleUrl } = OIDC_PRESETS[preset];
  return (
    <TextField
      label={t("baseUrl", { app: label })}
      hint={t("baseUrlHint", { app: label })}
      name="baseUrl"
      required={!draft.redirectUris}
      placeholder={exampleUrl}
      inputMode="url"
      autoCapitalize="none"
      autoComplete="off"
      spellCheck={false}
      value={draft.baseUrl}
      onChange={(event) => onChange(refill(draft, { baseUrl: event.target.value }))}
    />
  );
}

type ProxyAdviceProps = { draft: OidcDraft; onAccept: (origin: string) => void };

/**
 * Recommends a proxy to an app that no logout reaches. The origin is not filled in unasked, as an
 * app with one is shown as guarded.
 */
export function ProxyAdvice({ draft, onAccept }: ProxyAdviceProps): ReactNode {
  const t = useTranslations("oidc.form");
  if (!draft.enabled || draft.publicClient || draft.backchannelLogoutUri) return null;
  const url = parseBaseUrl(draft.baseUrl || (draft.redirectUris.match(/^https?:\S+/m)?.[0] ?? ""));
  const accept = url && (
    <Button size="sm" onClick={() => onAccept(new URL(url).origin)}>
      {t("addOrigin")}
    </Button>
  );
  return <Notice action={accept}>{t("proxyAdvice")}</Notice>;
}
