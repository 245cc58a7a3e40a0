import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readMachine } from "@/platform/env";
import { createServerDir } from "./database-server";
import type { AppSettings } from "./examples";
import { startProgram, unpackPackage } from "./programs";
import type { Scope } from "./scope";

const BINARY = "usr/sbin/apache2";
const MODULE_DIR = "usr/lib/apache2/modules";
const MODULES = "mpm_event authn_core authz_core authz_user dir headers include auth_openidc";

/** Debian's Apache and mod_auth_openidc. Whatever is not installed is unpacked. */
async function findApache() {
  const { root, env } = existsSync(join("/", MODULE_DIR, "mod_auth_openidc.so"))
    ? { root: "/", env: readMachine().childEnv }
    : await unpackPackage("libapache2-mod-auth-openidc");
  return { env, find: (path: string) => join(existsSync(join(root, path)) ? root : "/", path) };
}

/** Serves a page that names its user, with the directives that docs/integrating.md gives. */
export async function startApache(scope: Scope, { issuer, id, secret, url, port }: AppSettings) {
  const { env, find } = await findApache();
  const dir = createServerDir(scope);
  const load = (name: string) =>
    `LoadModule ${name}_module ${find(`${MODULE_DIR}/mod_${name}.so`)}`;
  const config = `${MODULES.split(" ").map(load).join("\n")}
    ServerName ${url}
    Listen 127.0.0.1:${port}
    User #65534
    Group #65534
    PidFile apache.pid
    DefaultRuntimeDir .
    ErrorLog error.log
    DocumentRoot ${dir}
    FallbackResource /index.html

    OIDCProviderMetadataURL ${issuer}/.well-known/openid-configuration
    OIDCClientID ${id}
    OIDCClientSecret ${secret}
    OIDCRedirectURI ${url}/callback
    OIDCCryptoPassphrase a-passphrase-that-is-only-for-this-test
    OIDCScope "openid profile"
    OIDCSessionType server-cache
    <Location />
      AuthType openid-connect
      Require valid-user
      Header set Cache-Control no-store
      Options +Includes
      SetOutputFilter INCLUDES
      ForceType text/html
    </Location>
  `;
  writeFileSync(join(dir, "apache.conf"), config);
  writeFileSync(join(dir, "index.html"), 'Signed in as <!--#echo var="OIDC_CLAIM_name" -->');
  await startProgram(scope, port, [find(BINARY), "-X", "-d", dir, "-f", "apache.conf"], { env });
}
