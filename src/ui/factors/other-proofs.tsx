"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { Building2, KeyRound } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { useTranslations } from "use-intl";
import { api, trpc } from "@/ui/api/client";
import { readFailure } from "@/ui/api/failure";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Form } from "@/ui/kit/form";
import { announceCookieChange } from "@/ui/session/cookie-change";
import { CodeField } from "@/ui/sign-in/fields";
import { askForPasskey, useCanUsePasskeys } from "./ceremony";
import { OrDivider } from "./or-divider";
import { OUTCOME_CHANNEL, type ProviderOutcome } from "./provider-outcome";

type ProofProps = { onProved: () => void };

/** Every way that this user has to re-authenticate. The children are the password form. */
export function OtherProofs({
  onProved,
  children,
}: ProofProps & { children: ReactNode }): ReactNode {
  const account = useQuery(trpc.account.get.queryOptions()).data;
  const provider = useQuery(trpc.auth.config.queryOptions()).data?.identityProvider;
  const hasPasskey = useCanUsePasskeys() && !!account?.factors.passkey;
  const hasIdentity = !!provider && !!account?.factors.identity;
  const hasOthers = hasPasskey || hasIdentity;
  const asksPassword = !hasOthers || account?.password !== "none";
  return (
    <>
      {asksPassword && children}
      {asksPassword && hasOthers && <OrDivider />}
      {hasPasskey && <PasskeyProof onProved={onProved} />}
      {hasIdentity && <ProviderProof provider={provider} onProved={onProved} />}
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

/** In a window of its own, so that this page and the work on it stay as they are. */
function openProvider(): void {
  window.open("/auth/oidc/reauthenticate", "_blank", "popup,width=520,height=680");
}

function ProviderProof({ provider, onProved }: ProofProps & { provider: string }): ReactNode {
  const t = useTranslations();
  const [error, setError] = useState<unknown>();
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

  const receive = useEffectEvent(({ data }: MessageEvent<ProviderOutcome>) => {
    setError(data.error);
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
