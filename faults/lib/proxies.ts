import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ProxyName } from "@/contract/proxy-snippets";
import { readMachine } from "@/platform/env";
import { packageRoot } from "@/platform/package-root";
import { createServerDir } from "./database-server";
import { startProgram, unpackPackage } from "./programs";
import type { Scope } from "./scope";

/** An installed program or, on Debian and Ubuntu, one unpacked without root rights. */
async function findProxy(name: ProxyName) {
  const { childEnv, searchPath } = readMachine();
  const findIn = (dirs: string[]) => dirs.map((dir) => join(dir, name)).find(existsSync);
  const installed = findIn([...searchPath, "/usr/sbin"]);
  if (installed) return { binary: installed, env: childEnv };
  const { root, env } = await unpackPackage(name);
  return { binary: findIn([join(root, "usr/sbin"), join(root, "usr/bin")])!, env };
}

/** Each writes a proxy's configuration, kept to loopback and `dir`, and returns its arguments. */
const CONFIGURE = {
  nginx(dir: string, sites: string) {
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
    const config = `daemon off; master_process off; pid nginx.pid; events {}
      http {
        access_log off;
        underscores_in_headers on;
        ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
        ${sites.replaceAll("listen ", "listen 127.0.0.1:")}
      }`;
    writeFileSync(join(dir, "nginx.conf"), config);
    return ["-p", dir, "-c", "nginx.conf", "-e", "stderr"];
  },
  caddy(dir: string, sites: string) {
    const options = ["admin off", "auto_https off", "default_bind 127.0.0.1"];
    writeFileSync(join(dir, "Caddyfile"), `{\n${options.join("\n")}\n}\n${sites}\n`);
    return ["run", "--config", "Caddyfile"];
  },
};

/** Runs the proxy on an unchanged copy of its files in deploy/. */
export async function startProxy(scope: Scope, name: ProxyName, port: number, sites: string) {
  const { binary, env } = await findProxy(name);
  const dir = createServerDir(scope);
  cpSync(join(packageRoot, "deploy", name), dir, { recursive: true });
  await startProgram(scope, port, [binary, ...CONFIGURE[name](dir, sites)], {
    cwd: dir,
    env: { ...env, HOME: dir, XDG_CONFIG_HOME: dir, XDG_DATA_HOME: dir },
  });
}
