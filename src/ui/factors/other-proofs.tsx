"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Building2, KeyRound } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { useTranslations } from "use-intl";
import { api, trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { announceCookieChange } from "@/ui/browser-sessions/cookie-change";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Form } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { CodeField } from "@/ui/sign-in/fields";
import { askForPasskey, useCanUsePasskeys } from "./ceremony";
import { MailedCodeProof } from "./mailed-code-proof";
import { OrDivider } from "./or-divider";
import { OUTCOME_CHANNEL, type ProviderOutcome } from "./provider-outcome";

type ProofProps = { onProved: () => void };

/** Every way that this user has to re-authenticate. The children are the password form. */
export function OtherProofs({
  onProved,
  children,
}: ProofProps & { children: ReactNode }): ReactNode {
  const t = useTranslations("factors.mailedCode");
  const account = useQuery(trpc.account.get.queryOptions()).data;
  const config = useQuery(trpc.auth.config.queryOptions()).data;
  const [providerFellShort, setProviderFellShort] = useState(false);
  const hasPasskey = useCanUsePasskeys() && !!account?.factors.passkey;
  const provider = account?.factors.identity ? config?.identityProvider : undefined;
  const asksProvider = !!provider && !!config?.canProviderReauthenticate;
  const asksPassword = !config || account?.password !== "none";
  const offersMailedCode = !asksPassword && config.canSendMail && !!account?.email;
  const hasOwnProof = asksPassword || hasPasskey || offersMailedCode;
  return (
    <>
      {asksPassword && children}
      {asksPassword && (hasPasskey || asksProvider) && <OrDivider />}
      {!asksPassword && provider && !asksProvider && (
        <p className="text-muted">{t("providerCannot", { provider })}</p>
      )}
      {hasPasskey && <PasskeyProof onProved={onProved} />}
      {asksProvider && (
        <ProviderProof
          provider={provider}
          onProved={onProved}
          onStale={() => setProviderFellShort(true)}
        />
      )}
      {offersMailedCode && (hasPasskey || asksProvider) && <OrDivider />}
      {offersMailedCode && <MailedCodeProof onProved={onProved} />}
      {!hasOwnProof && (!asksProvider || providerFellShort) && (
        <Notice tone="warning">{t(account?.email ? "unavailable" : "noEmail")}</Notice>
      )}
    </>
  );
}

function PasskeyProof({ onProved }: ProofProps): ReactNode {
  const t = useTranslations("factors");
  const proof = useMutation({
    meta: { refresh: false },
    async mutationFn() {
      const answer = await askForPasskey(await api.auth.passkey.beginReauthenticate.mutate());
      await announceCookieChange(() => api.auth.passkey.reauthenticate.mutate(answer));
    },
    onSuccess: onProved,
  });
  return (
    <>
      <ErrorNotice error={proof.error} />
      <Button icon={KeyRound} busy={proof.isPending} onClick={() => proof.mutate()}>
        {t("usePasskey")}
      </Button>
    </>
  );
}

type ProviderProofProps = ProofProps & {
  provider: string;
  /** The provider answered without confirming a fresh sign-in. */
  onStale: () => void;
};

function ProviderProof({ provider, onProved, onStale }: ProviderProofProps): ReactNode {
  const t = useTranslations();
  const [error, setError] = useState<unknown>();
  const [opened, setOpened] = useState(false);
  const [needsCode, setNeedsCode] = useState(false);
  const proof = useMutation({
    meta: { refresh: false },
    mutationFn: (code: string | undefined) =>
      announceCookieChange(() => api.auth.provider.reauthenticate.mutate({ code })),
    onSuccess: onProved,
    onError(cause) {
      const { reason } = readFailure(cause);
      if (reason === "second_factor_required") return setNeedsCode(true);
      if (reason === "provider_proof_stale") setNeedsCode(false);
      setError(cause);
    },
  });

  /** Opens the provider in a pop-up, so that this page and the work on it stay as they are. */
  function openProvider(): void {
    setOpened(true);
    window.open("/auth/oidc/reauthenticate", "_blank", "popup,width=520,height=680");
  }

  const receive = useEffectEvent(({ data }: MessageEvent<ProviderOutcome>) => {
    // Every tab hears the outcome, also one that opened no window.
    if (!opened) return;
    setError(data.error);
    if (data.error?.data.reason === "provider_proof_stale") onStale();
    if (!data.error) proof.mutate(undefined);
  });
  useEffect(() => {
    const channel = new BroadcastChannel(OUTCOME_CHANNEL);
    channel.onmessage = (event) => receive(event);
    return () => channel.close();
  }, []);

  if (needsCode) {
    return (
      <Form onSubmit={(field) => proof.mutate(field("code"))}>
        <CodeField />
        <ErrorNotice error={error} />
        <Button type="submit" busy={proof.isPending}>
          {t("signIn.code.verify")}
        </Button>
      </Form>
    );
  }
  return (
    <>
      <ErrorNotice error={error} />
      <Button icon={Building2} busy={proof.isPending} onClick={openProvider}>
        {t("factors.continueWith", { provider })}
      </Button>
    </>
  );
}
