"use client";

import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { type Outputs, trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Form } from "@/ui/kit/form";
import { Secret } from "@/ui/kit/secret";
import { CodeField } from "@/ui/sign-in/fields";
import { QrCode } from "./qr-code";

type TotpFormProps = {
  seed: Outputs["account"]["totp"]["begin"];
  onAdded: (result: Outputs["account"]["totp"]["confirm"]) => void;
  onError?: (error: unknown) => void;
  /** Whether to refetch the page's queries afterwards. During a sign-in there is no need. */
  refresh?: boolean;
};

/** Shows a new seed, and takes the code that proves that the app has it. */
export function TotpForm({ seed, onAdded, onError, refresh }: TotpFormProps): ReactNode {
  const t = useTranslations("factors.app");
  const confirm = useMutation(
    trpc.account.totp.confirm.mutationOptions({ meta: { refresh }, onSuccess: onAdded, onError }),
  );
  return (
    <Form onSubmit={(field) => confirm.mutate({ code: field("code") })}>
      <QrCode text={seed.uri} label={t("qrCode")} />
      {/* A phone cannot scan its own screen. */}
      <a href={seed.uri} className="link hidden text-center text-sm pointer-coarse:block">
        {t("openApp")}
      </a>
      <Secret label={t("key")} value={seed.secret.replace(/.{4}(?!$)/g, "$& ")} />
      <CodeField recovery={false} autoFocus={false} />
      <ErrorNotice error={confirm.error} />
      <Button type="submit" busy={confirm.isPending}>
        {t("turnOn")}
      </Button>
    </Form>
  );
}
