// What to type into an app so that it signs in through Portero. Labels are those of the app's own
// English pages, so they are not translated.

import type { OidcSettings } from "./oidc";
import { findPresetUrl, PROVIDER_LABEL, type PresetName, toPresetName } from "./oidc-presets";
import { OIDC_PATHS } from "./oidc-protocol";

type Client = { issuer: string; clientId: string; secret: string };
type Connection = Client & { baseUrl: string };

export type GuideEntry = { label: string; value: string };

const SCOPES = "openid email profile";

const GUIDES: Record<PresetName, (connection: Connection) => GuideEntry[]> = {
  moodle: ({ issuer, clientId, secret }) => [
    { label: "Name", value: PROVIDER_LABEL },
    { label: "Client ID", value: clientId },
    { label: "Client secret", value: secret },
    { label: "Service base URL", value: issuer },
  ],

  nextcloud: ({ issuer, clientId, secret }) => [
    {
      label: "occ",
      value: `php occ app:enable user_oidc
php occ user_oidc:provider ${PROVIDER_LABEL} \\
  --clientid='${clientId}' \\
  --clientsecret='${secret}' \\
  --discoveryuri='${issuer}${OIDC_PATHS.discovery}' \\
  --scope='${SCOPES}' \\
  --send-id-token-hint=1`,
    },
  ],

  grafana: ({ issuer, clientId, secret, baseUrl }) => {
    const exit = { client_id: clientId, post_logout_redirect_uri: `${baseUrl}/login` };
    return [
      {
        label: "grafana.ini",
        value: `[server]
root_url = ${baseUrl}/

[auth.generic_oauth]
enabled = true
name = ${PROVIDER_LABEL}
client_id = ${clientId}
client_secret = ${secret}
scopes = ${SCOPES}
auth_url = ${issuer}${OIDC_PATHS.authorization}
token_url = ${issuer}${OIDC_PATHS.token}
api_url = ${issuer}${OIDC_PATHS.userinfo}
login_attribute_path = preferred_username
use_pkce = true
use_refresh_token = true
skip_org_role_sync = true
signout_redirect_url = ${issuer}${OIDC_PATHS.logout}?${new URLSearchParams(exit)}`,
      },
    ];
  },

  gitlab: ({ issuer, clientId, secret, baseUrl }) => [
    {
      label: "/etc/gitlab/gitlab.rb",
      value: `gitlab_rails['omniauth_allow_single_sign_on'] = ['openid_connect']
gitlab_rails['omniauth_block_auto_created_users'] = false
gitlab_rails['omniauth_providers'] = [{
  name: 'openid_connect',
  label: '${PROVIDER_LABEL}',
  args: {
    name: 'openid_connect',
    issuer: '${issuer}',
    discovery: true,
    response_type: 'code',
    scope: %w[${SCOPES}],
    pkce: true,
    client_options: {
      identifier: '${clientId}',
      secret: '${secret}',
      redirect_uri: '${baseUrl}/users/auth/openid_connect/callback'
    }
  }
}]`,
    },
  ],

  canvas: ({ issuer, clientId, secret }) => [
    { label: "Client ID", value: clientId },
    { label: "Client Secret", value: secret },
    { label: "Discovery URL", value: issuer + OIDC_PATHS.discovery },
    { label: "Login Attribute", value: "preferred_username" },
  ],
};

/** The preset's guide, unless the app's settings have since left the preset behind. */
export function writeGuide(
  oidc: OidcSettings,
  client: Client,
): { preset: PresetName; entries: GuideEntry[] } | undefined {
  const preset = toPresetName(oidc.preset);
  const baseUrl = findPresetUrl(oidc);
  if (!preset || !baseUrl || oidc.publicClient) return undefined;
  return { preset, entries: GUIDES[preset]({ ...client, baseUrl }) };
}
