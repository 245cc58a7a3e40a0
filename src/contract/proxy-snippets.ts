// The site blocks that go with the files in deploy/.

export type ProxyName = "nginx" | "caddy";

/** Each `hostAndPort`, such as `127.0.0.1:3000`, is where the proxy reaches that server. */
export type ProxySetting = {
  portero: { appUrl: string; hostAndPort: string };
  app: { id: string; origins: string[]; hostAndPort: string };
};

/** `portero` is pasted once, and `app` for each app. */
type Snippets = { portero: string; app: string };

/** False while APP_URL names Portero's own port, which a proxy could not listen on as well. */
function isBehindProxy({ appUrl, hostAndPort }: ProxySetting["portero"]): boolean {
  return !hostAndPort.endsWith(`:${new URL(appUrl).port}`);
}

function nginxServer(origin: string, body: string[]): string {
  const { protocol, hostname, port } = new URL(origin);
  const listen =
    protocol === "https:"
      ? [
          `listen ${port || 443} ssl;`,
          `ssl_certificate /etc/letsencrypt/live/${hostname}/fullchain.pem;`,
          `ssl_certificate_key /etc/letsencrypt/live/${hostname}/privkey.pem;`,
        ]
      : [`listen ${port || 80};`];
  const lines = [`server_name ${hostname};`, ...listen, ...body];
  return ["server {", ...lines.map((line) => `    ${line}`), "}"].join("\n");
}

function writeNginx({ portero, app }: ProxySetting): Snippets {
  const ownSite = nginxServer(portero.appUrl, ["include portero/portero-site.conf;"]);
  const guard = [
    "include portero/app-site.conf;",
    "location / {",
    `    set $portero_app ${app.id};`,
    "    set $portero_role user;",
    "    include portero/guard.conf;",
    `    proxy_pass http://${app.hostAndPort};`,
    "}",
  ];
  return {
    portero: [
      "include portero/http.conf;",
      `upstream portero {\n    server ${portero.hostAndPort};\n    keepalive 32;\n}`,
      ...(isBehindProxy(portero) ? [ownSite] : []),
    ].join("\n"),
    app: app.origins.map((origin) => nginxServer(origin, guard)).join("\n"),
  };
}

function writeCaddy({ portero, app }: ProxySetting): Snippets {
  const ownSite = `\n${portero.appUrl} {\n\treverse_proxy ${portero.hostAndPort}\n}`;
  return {
    portero: `import portero.caddy${isBehindProxy(portero) ? ownSite : ""}`,
    app: [
      `${app.origins.join(", ")} {`,
      `\timport portero_callback ${portero.hostAndPort}`,
      "\thandle {",
      `\t\timport portero_guard ${portero.hostAndPort} ${app.id} user ${app.hostAndPort}`,
      "\t}",
      "}",
    ].join("\n"),
  };
}

export function writeProxySnippets(proxy: ProxyName, setting: ProxySetting): Snippets {
  return proxy === "nginx" ? writeNginx(setting) : writeCaddy(setting);
}
