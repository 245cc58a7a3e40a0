import { DEFAULT_APP_IDLE_SECONDS } from "@/contract/limits";
import type { OidcSettings } from "@/contract/oidc";
import {
  fillPreset,
  findPresetUrl,
  type PresetName,
  type PresetSettings,
  parseBaseUrl,
  toPresetName,
} from "@/contract/oidc-presets";

/** An app's OpenID Connect settings as they stand in its form. Lists have one URL on each line. */
export type OidcDraft = Pick<
  OidcSettings,
  "preset" | "publicClient" | "logoutIncludesSub" | "minIdleSeconds"
> & {
  enabled: boolean;
  baseUrl: string;
  redirectUris: string;
  postLogoutRedirectUris: string;
  backchannelLogoutUri: string;
};

const NOTHING_FILLED: PresetSettings = {
  redirectUris: [],
  postLogoutRedirectUris: [],
  backchannelLogoutUri: null,
  logoutIncludesSub: false,
};

function splitUrls(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

export function toDraft(oidc: OidcSettings | null): OidcDraft {
  const urls = oidc ?? NOTHING_FILLED;
  return {
    enabled: !!oidc,
    preset: oidc?.preset ?? null,
    baseUrl: findPresetUrl(oidc) ?? "",
    redirectUris: urls.redirectUris.join("\n"),
    postLogoutRedirectUris: urls.postLogoutRedirectUris.join("\n"),
    backchannelLogoutUri: urls.backchannelLogoutUri ?? "",
    logoutIncludesSub: urls.logoutIncludesSub,
    publicClient: oidc?.publicClient ?? false,
    minIdleSeconds: oidc?.minIdleSeconds ?? DEFAULT_APP_IDLE_SECONDS,
  };
}

export function toSettings({ enabled, baseUrl: _, ...draft }: OidcDraft): OidcSettings | null {
  if (!enabled) return null;
  return {
    ...draft,
    redirectUris: splitUrls(draft.redirectUris),
    postLogoutRedirectUris: splitUrls(draft.postLogoutRedirectUris),
    backchannelLogoutUri: draft.backchannelLogoutUri.trim() || null,
  };
}

/** The preset in use. A draft that is switched off keeps its own, for when it is switched on again. */
export function presetOf({ enabled, preset }: OidcDraft): PresetName | undefined {
  return enabled ? toPresetName(preset) : undefined;
}

function filledBy(draft: OidcDraft): PresetSettings {
  const [preset, baseUrl] = [toPresetName(draft.preset), parseBaseUrl(draft.baseUrl)];
  return preset && baseUrl ? fillPreset(preset, baseUrl) : NOTHING_FILLED;
}

/** Changes the preset or the app's URL. What they had filled in is replaced, and what was typed stays. */
export function refill(
  draft: OidcDraft,
  change: Partial<Pick<OidcDraft, "preset" | "baseUrl">>,
): OidcDraft {
  const changed = { ...draft, ...change };
  // Leaving the presets hands their URLs over to the admin.
  if (!changed.preset) return { ...changed, baseUrl: "" };
  const [before, after] = [filledBy(draft), filledBy(changed)];
  function replaceLines(list: "redirectUris" | "postLogoutRedirectUris"): string {
    const typed = splitUrls(draft[list]).filter((url) => !before[list].includes(url));
    return [...new Set([...after[list], ...typed])].join("\n");
  }
  const hasOwnLogout = !["", before.backchannelLogoutUri].includes(draft.backchannelLogoutUri);
  return {
    ...changed,
    enabled: true,
    publicClient: false,
    redirectUris: replaceLines("redirectUris"),
    postLogoutRedirectUris: replaceLines("postLogoutRedirectUris"),
    ...(!hasOwnLogout && {
      backchannelLogoutUri: after.backchannelLogoutUri ?? "",
      logoutIncludesSub: after.logoutIncludesSub,
    }),
  };
}
