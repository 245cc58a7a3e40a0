"use client";

import type { ChangeEvent, ComponentProps, ReactNode } from "react";
import { useTranslations } from "use-intl";
import { parseBaseUrl } from "@/contract/oidc-presets";
import { isAppSchemeUrl, isWebUrl } from "@/contract/oidc-urls";
import { Checkbox, Switch } from "@/ui/kit/choice";
import { TextArea, TextField } from "@/ui/kit/field";
import { IdleSelect } from "@/ui/logouts/idle-select";
import { type OidcDraft, presetOf, toSettings } from "./draft";
import type { DraftProps } from "./preset-fields";

type UrlField = "redirectUris" | "postLogoutRedirectUris" | "backchannelLogoutUri";
type UrlControl = Pick<ComponentProps<"input">, "inputMode" | "autoCapitalize" | "spellCheck"> & {
  label: string;
  hint: string;
  name: string;
  value: string;
  onChange: (event: ChangeEvent<{ value: string }>) => void;
};

/** Returns a function that finds a field to refuse. Unlike the server, it names the wrong line. */
export function useFindOidcProblem(): (draft: OidcDraft) => [string, string] | undefined {
  const t = useTranslations("oidc.form");
  return (draft) => {
    const settings = toSettings(draft);
    if (!settings) return undefined;
    if (draft.baseUrl && !parseBaseUrl(draft.baseUrl)) return ["baseUrl", t("badBaseUrl")];
    for (const list of ["redirectUris", "postLogoutRedirectUris"] as const) {
      const line = settings[list].find((url) => !isWebUrl(url) && !isAppSchemeUrl(url));
      if (line) return [list, t("badUrl", { line })];
    }
    return undefined;
  };
}

/** The OpenID Connect part of an app's form. */
export function OidcFields({ draft, onChange }: DraftProps): ReactNode {
  const t = useTranslations("oidc.form");
  const change = (values: Partial<OidcDraft>): void => onChange({ ...draft, ...values });
  const urlControl = (name: UrlField): UrlControl => ({
    label: t(`${name}.label`),
    hint: t(`${name}.hint`),
    name,
    inputMode: "url",
    autoCapitalize: "none",
    spellCheck: false,
    value: draft[name],
    onChange: (event) => change({ [name]: event.target.value }),
  });
  return (
    <div className="flex flex-col gap-4 rounded-xl border p-4 [&_textarea]:field-sizing-content">
      <Switch
        label={t("enabled")}
        hint={t("enabledHint")}
        checked={draft.enabled}
        onChange={(event) => change({ enabled: event.target.checked })}
      />
      {draft.enabled && (
        <>
          <TextArea {...urlControl("redirectUris")} rows={2} required />
          <TextArea {...urlControl("postLogoutRedirectUris")} rows={1} />
          <TextField {...urlControl("backchannelLogoutUri")} autoComplete="off" />
          {draft.backchannelLogoutUri && (
            <Checkbox
              label={t("logoutIncludesSub")}
              hint={t("logoutIncludesSubHint")}
              checked={draft.logoutIncludesSub}
              onChange={(event) => change({ logoutIncludesSub: event.target.checked })}
            />
          )}
          <IdleSelect
            stored={draft.minIdleSeconds}
            onChange={(minIdleSeconds) => change({ minIdleSeconds })}
          />
          {(draft.publicClient || !presetOf(draft)) && (
            <Switch
              label={t("publicClient")}
              hint={t("publicClientHint")}
              checked={draft.publicClient}
              onChange={(event) => change({ publicClient: event.target.checked })}
            />
          )}
        </>
      )}
    </div>
  );
}
