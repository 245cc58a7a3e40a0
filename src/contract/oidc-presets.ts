// What well-known applications need in order to sign in by OpenID Connect, from their documentation
// and source. docs/app-presets.md says what was checked against what.

import type { OidcSettings } from "./oidc";

/** What Portero is called inside each app. Nextcloud also puts it in its logout URL. */
export const PROVIDER_LABEL = "Portero";

type OidcPreset = {
  label: string;
  exampleUrl: string;
  /** The paths are below the app's own URL. */
  redirectPaths: [string, ...string[]];
  postLogoutPath?: string;
  backchannelLogoutPath?: string;
  logoutIncludesSub?: boolean;
  /** The app refuses a provider on plain http. */
  needsHttpsProvider?: boolean;
};

const PRESETS = {
  moodle: {
    label: "Moodle",
    exampleUrl: "https://moodle.example.org",
    redirectPaths: ["/admin/oauth2callback.php"],
    needsHttpsProvider: true,
  },
  nextcloud: {
    label: "Nextcloud",
    exampleUrl: "https://cloud.example.org",
    // Which one it sends depends on its "pretty URLs". It always answers under index.php.
    redirectPaths: ["/apps/user_oidc/code", "/index.php/apps/user_oidc/code"],
    postLogoutPath: "/",
    backchannelLogoutPath: `/index.php/apps/user_oidc/backchannel-logout/${PROVIDER_LABEL}`,
    // Older versions of user_oidc refuse a logout without it. All look the session up by `sid`.
    logoutIncludesSub: true,
  },
  grafana: {
    label: "Grafana",
    exampleUrl: "https://grafana.example.org",
    redirectPaths: ["/login/generic_oauth"],
    postLogoutPath: "/login",
  },
  gitlab: {
    label: "GitLab",
    exampleUrl: "https://gitlab.example.org",
    redirectPaths: ["/users/auth/openid_connect/callback"],
    needsHttpsProvider: true,
  },
  canvas: {
    label: "Canvas",
    exampleUrl: "https://canvas.example.org",
    redirectPaths: ["/login/oauth2/callback"],
    postLogoutPath: "/login",
    backchannelLogoutPath: "/login/openid_connect/logout",
  },
} satisfies Record<string, OidcPreset>;

export type PresetName = keyof typeof PRESETS;
export const OIDC_PRESETS: Record<PresetName, OidcPreset> = PRESETS;
export const PRESET_NAMES = Object.keys(PRESETS) as PresetName[];

/** The API stores any name, and those that are not known here count as none. */
export function toPresetName(text: string | null | undefined): PresetName | undefined {
  return PRESET_NAMES.find((name) => name === text);
}

/** These characters need no quoting in any of the files that a guide writes. */
const BASE_URL = /^https?:\/\/([\w.-]+|\[[\da-f:]+\])(:\d+)?(\/[\w.~%-]+)*$/;

/** An app's URL with no final slash, query or fragment. A bare host is taken for https. */
export function parseBaseUrl(typed: string): string | undefined {
  const text = typed.includes("://") ? typed.trim() : `https://${typed.trim()}`;
  if (/\s/.test(text) || !URL.canParse(text)) return undefined;
  const { origin, pathname, username, password } = new URL(text);
  const url = origin + pathname.replace(/\/+$/, "");
  return !username && !password && BASE_URL.test(url) ? url : undefined;
}

export type PresetSettings = Pick<
  OidcSettings,
  "redirectUris" | "postLogoutRedirectUris" | "backchannelLogoutUri" | "logoutIncludesSub"
>;

export function fillPreset(name: PresetName, baseUrl: string): PresetSettings {
  const { redirectPaths, postLogoutPath, backchannelLogoutPath, logoutIncludesSub } =
    OIDC_PRESETS[name];
  return {
    redirectUris: redirectPaths.map((path) => baseUrl + path),
    postLogoutRedirectUris: postLogoutPath ? [baseUrl + postLogoutPath] : [],
    backchannelLogoutUri: backchannelLogoutPath ? baseUrl + backchannelLogoutPath : null,
    logoutIncludesSub: logoutIncludesSub ?? false,
  };
}

/** The app's own URL, read back from the first redirect URI that its preset could have filled in. */
export function findPresetUrl(oidc: OidcSettings | null): string | undefined {
  const name = toPresetName(oidc?.preset);
  if (!oidc || !name) return undefined;
  const longestFirst = [...OIDC_PRESETS[name].redirectPaths].sort((a, b) => b.length - a.length);
  return oidc.redirectUris
    .flatMap((uri) => {
      const path = longestFirst.find((one) => uri.endsWith(one));
      return path ? uri.slice(0, -path.length) : [];
    })
    .find((url) => BASE_URL.test(url));
}
