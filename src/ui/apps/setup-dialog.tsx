"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { type ProxyName, writeProxySnippets } from "@/contract/proxy-snippets";
import { type Outputs, trpc } from "@/ui/api/client";
import { Dialog } from "@/ui/kit/dialog";
import { TextField } from "@/ui/kit/field";
import { Notice } from "@/ui/kit/notice";
import { Secret } from "@/ui/kit/secret";
import { QueryState } from "@/ui/kit/states";
import { Segments } from "@/ui/kit/tabs";
import type { App } from "./app-form";

const PROXIES: Array<{ value: ProxyName; label: string }> = [
  { value: "nginx", label: "nginx" },
  { value: "caddy", label: "Caddy" },
];
const DEFAULT_HOST_AND_PORT = "127.0.0.1:8080";
/** Such as "app.internal:8080", "10.0.0.5:9000" or "[::1]:8080". */
const HOST_AND_PORT = /^([\w.-]+|\[[\da-f:]+\]):\d{1,5}$/i;

export function SetupDialog({ app, onClose }: { app: App; onClose: () => void }): ReactNode {
  const t = useTranslations("apps");
  const server = useQuery(trpc.admin.apps.server.queryOptions());
  return (
    <Dialog wide title={t("setup.title", { name: app.name })} onClose={onClose}>
      <Secret label={t("secret.id")} value={app.id} />
      {app.origins.length === 0 ? (
        <Notice tone="info">{t("setup.needsOrigin")}</Notice>
      ) : (
        <QueryState query={server}>{(data) => <Snippets app={app} server={data} />}</QueryState>
      )}
    </Dialog>
  );
}

type SnippetsProps = { app: App; server: Outputs["admin"]["apps"]["server"] };

function Snippets({ app, server }: SnippetsProps): ReactNode {
  const t = useTranslations("apps.setup");
  const [proxy, setProxy] = useState<ProxyName>("nginx");
  const [typed, setTyped] = useState(DEFAULT_HOST_AND_PORT);
  const valid = HOST_AND_PORT.test(typed.trim());
  const hostAndPort = valid ? typed.trim() : DEFAULT_HOST_AND_PORT;
  const snippets = writeProxySnippets(proxy, {
    portero: { appUrl: server.appUrl, hostAndPort: server.address },
    app: { ...app, hostAndPort },
  });
  return (
    <>
      <TextField
        label={t("address")}
        hint={t("addressHint")}
        error={valid ? null : t("badAddress")}
        value={typed}
        onChange={(event) => setTyped(event.target.value)}
        autoCapitalize="none"
        spellCheck={false}
      />
      <Segments label={t("proxy")} options={PROXIES} value={proxy} onChange={setProxy} />
      <p className="text-sm wrap-anywhere">
        {t.rich(proxy, {
          code: (path) => (
            <code translate="no" className="font-mono">
              {path}
            </code>
          ),
        })}
      </p>
      <Secret label={t("once")} value={snippets.portero} />
      <Secret label={t("perApp")} value={snippets.app} />
      {!server.trustsProxies && <Notice tone="warning">{t("untrusted")}</Notice>}
    </>
  );
}
