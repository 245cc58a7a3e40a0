"use client";

import { useMutation } from "@tanstack/react-query";
import { Building2, KeyRound } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { useTranslations } from "use-intl";
import { api } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { keepReturnUrl } from "@/ui/sign-in/return-url";
import type { Flow } from "@/ui/sign-in/use-step";
import { askForPasskey, offerAutofill, type PasskeyAnswer, useCanUsePasskeys } from "./ceremony";
import { OrDivider } from "./or-divider";
import { useProviderOutcome } from "./provider-outcome";

/** How often autofill gets a new challenge: well within the ten minutes that one lasts. */
const RENEW_AUTOFILL_MS = 8 * 60_000;

const begin = () => api.auth.passkey.beginLogin.mutate();

function useAutofill(enabled: boolean, onChosen: (answer: PasskeyAnswer) => void): void {
  const choose = useEffectEvent(onChosen);
  useEffect(() => {
    if (!enabled) return;
    let offer: AbortController | undefined;
    function renew(): void {
      offer?.abort();
      offer = new AbortController();
      // A failure is ignored: the user did not ask for autofill, and the button still works.
      offerAutofill(begin, offer.signal).then(
        (answer) => answer && choose(answer),
        () => undefined,
      );
    }
    renew();
    const timer = setInterval(renew, RENEW_AUTOFILL_MS);
    return () => {
      clearInterval(timer);
      offer?.abort();
    };
  }, [enabled]);
}

function goToProvider(): void {
  const next = keepReturnUrl();
  location.assign(`/auth/oidc/start${next ? `?${new URLSearchParams({ next })}` : ""}`);
}

type OtherSignInMethodsProps = { flow: Flow; provider: string | null | undefined };

/** The first proofs of the sign-in page besides the password. */
export function OtherSignInMethods({ flow, provider }: OtherSignInMethodsProps): ReactNode {
  const t = useTranslations("factors");
  const canUsePasskeys = useCanUsePasskeys();
  const [error, setError] = useState<unknown>();
  // A browser runs one passkey request at a time, so the prompt displaces the autofill offer.
  const [prompting, setPrompting] = useState(false);
  const login = useMutation({
    meta: { refresh: false },
    async mutationFn(chosen: PasskeyAnswer | undefined) {
      setError(undefined);
      const answer = chosen ?? (await askForPasskey(await begin()));
      await flow.advance(await api.auth.passkey.login.mutate(answer));
    },
    onError(cause) {
      setError(cause);
      setPrompting(false);
    },
  });
  useAutofill(canUsePasskeys && !prompting, login.mutate);
  useProviderOutcome((outcome) => setError(outcome.error));

  function prompt(): void {
    setPrompting(true);
    login.mutate(undefined);
  }

  return (
    <>
      {(canUsePasskeys || provider) && <OrDivider />}
      <ErrorNotice error={error} />
      {canUsePasskeys && (
        <Button icon={KeyRound} busy={login.isPending} onClick={prompt}>
          {t("usePasskey")}
        </Button>
      )}
      {provider && (
        <Button icon={Building2} onClick={goToProvider}>
          {t("continueWith", { provider })}
        </Button>
      )}
    </>
  );
}
