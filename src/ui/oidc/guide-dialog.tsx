"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { OidcSettings } from "@/contract/oidc";
import { type GuideEntry, writeGuide } from "@/contract/oidc-guides";
import { OIDC_PRESETS } from "@/contract/oidc-presets";
import { OIDC_PATHS } from "@/contract/oidc-protocol";
import { trpc } from "@/ui/api/client";
import type { App } from "@/ui/apps/app-form";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { Actions } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { Secret } from "@/ui/kit/secret";
import { QueryState } from "@/ui/kit/states";

type GuideProps = {
  app: App;
  oidc: OidcSettings;
  /** Only just after it was made. */
  secret?: string;
};

type GuideDialogProps = GuideProps & { onClose: () => void; onSetUpProxy: () => void };

const SECRET_PLACEHOLDER = "YOUR_SECRET";

/** Says what to type into the app. While it shows a secret, Escape does not close it. */
export function GuideDialog({ onClose, onSetUpProxy, ...props }: GuideDialogProps): ReactNode {
  const t = useTranslations();
  const { app, oidc, secret } = props;
  const server = useQuery(trpc.admin.apps.server.queryOptions());
  const secretNote = t(secret ? "oidc.guide.secretOnce" : "oidc.guide.secretGone", {
    placeholder: SECRET_PLACEHOLDER,
  });
  return (
    <Dialog
      wide
      title={t("oidc.guide.title", { name: app.name })}
      description={secret || !oidc.publicClient ? secretNote : t("oidc.guide.noSecret")}
      onClose={secret ? undefined : onClose}
    >
      <QueryState query={server}>{({ appUrl }) => <Guide {...props} issuer={appUrl} />}</QueryState>
      {/* The secret must not be lost with the guide. */}
      {secret && server.isError && <Secret label={t("oidc.guide.secret")} value={secret} />}
      {/* Not before the guide, or "Done" would take the focus and Enter would lose the secret. */}
      {!server.isPending && (
        <Actions>
          {app.origins.length > 0 && <Button onClick={onSetUpProxy}>{t("apps.setup.open")}</Button>}
          <Button variant="primary" onClick={onClose}>
            {t("common.done")}
          </Button>
        </Actions>
      )}
    </Dialog>
  );
}

function Entries({ entries }: { entries: GuideEntry[] }): ReactNode {
  return entries.map((entry) => <Secret key={entry.label} {...entry} />);
}

function Guide({ app, oidc, secret, issuer }: GuideProps & { issuer: string }): ReactNode {
  const t = useTranslations("oidc.guide");
  const client = { issuer, clientId: app.id, secret: secret ?? SECRET_PLACEHOLDER };
  const guide = writeGuide(oidc, client);
  if (!guide) {
    const entries = [
      { label: t("issuer"), value: issuer },
      { label: t("discovery"), value: issuer + OIDC_PATHS.discovery },
      { label: t("clientId"), value: app.id },
      ...(secret || !oidc.publicClient ? [{ label: t("secret"), value: client.secret }] : []),
      { label: t("scopes"), value: "openid email profile groups" },
    ];
    return (
      <>
        <Entries entries={entries} />
        <p className="text-sm text-muted">{t("other")}</p>
      </>
    );
  }
  const { preset, entries } = guide;
  const { label, needsHttpsProvider } = OIDC_PRESETS[preset];
  const describe = (part: "before" | "after"): ReactNode =>
    t.rich(`${preset}.${part}`, {
      b: (words) => (
        <b translate="no" className="font-semibold">
          {words}
        </b>
      ),
    });
  return (
    <>
      {needsHttpsProvider && !issuer.startsWith("https:") && (
        <Notice tone="warning">{t("needsHttps", { app: label })}</Notice>
      )}
      <p className="text-sm">{describe("before")}</p>
      <Entries entries={entries} />
      <p className="text-sm">{describe("after")}</p>
      <Notice tone="neutral">
        {t(`${preset}.limits`)} {t("neverRun", { app: label })}
      </Notice>
    </>
  );
}
