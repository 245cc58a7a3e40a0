"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { LifeBuoy, Smartphone } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { Dialog } from "@/ui/kit/dialog";
import { Row, Rows } from "@/ui/kit/rows";
import { QueryState } from "@/ui/kit/states";
import { showErrorToast } from "@/ui/kit/toast";
import { ConfirmedButton } from "./confirmed-button";
import { TotpForm } from "./totp-form";

export type ReportChange = (message: string, recoveryCodes?: string[]) => void;
export type SectionProps = { onChanged: ReportChange };

const FEW_CODES = 3;

export function TwoStepSection({ onChanged }: SectionProps): ReactNode {
  const t = useTranslations("factors.twoStep");
  const account = useQuery(trpc.account.get.queryOptions());
  const factors = account.data?.factors;
  const isOn = !!factors && factors.totp + factors.passkey > 0;
  return (
    <Section
      id="two-step"
      title={t("title")}
      description={t("description")}
      flush
      actions={
        factors && (
          <Badge tone={isOn ? "success" : "neutral"} dot>
            {t(isOn ? "on" : "off")}
          </Badge>
        )
      }
    >
      <QueryState query={account}>
        {({ factors: { totp, recovery_code: codesLeft } }) => (
          <Rows>
            <AppRow isSetUp={totp > 0} onChanged={onChanged} />
            {isOn && <CodesRow count={codesLeft} onChanged={onChanged} />}
          </Rows>
        )}
      </QueryState>
    </Section>
  );
}

function AppRow({ isSetUp, onChanged }: SectionProps & { isSetUp: boolean }): ReactNode {
  const t = useTranslations("factors");
  const begin = useMutation(trpc.account.totp.begin.mutationOptions({ onError: showErrorToast }));
  const remove = useMutation(
    trpc.account.totp.remove.mutationOptions({ onSuccess: () => onChanged(t("app.removed")) }),
  );

  function finish({ recoveryCodes }: { recoveryCodes: string[] }): void {
    begin.reset();
    onChanged(t("app.added"), recoveryCodes);
  }

  const actions = isSetUp ? (
    <ConfirmedButton
      label={t("remove")}
      title={t("app.removeTitle")}
      description={t("app.removeDescription")}
      onConfirm={() => remove.mutateAsync()}
    />
  ) : (
    <Button size="sm" busy={begin.isPending} onClick={() => begin.mutate()}>
      {t("app.setUp")}
    </Button>
  );
  return (
    <>
      <Row
        icon={Smartphone}
        title={t("app.title")}
        detail={t(isSetUp ? "app.inUse" : "app.notSetUp")}
        actions={actions}
      />
      {begin.data && (
        <Dialog
          onClose={begin.reset}
          title={t("app.setupTitle")}
          description={t("app.setupDescription")}
        >
          <TotpForm seed={begin.data} onAdded={finish} />
        </Dialog>
      )}
    </>
  );
}

function CodesRow({ count, onChanged }: SectionProps & { count: number }): ReactNode {
  const t = useTranslations("factors.recovery");
  const renew = useMutation(
    trpc.account.recoveryCodes.renew.mutationOptions({
      onSuccess: ({ recoveryCodes }) => onChanged(t("renewed"), recoveryCodes),
    }),
  );
  return (
    <Row
      icon={LifeBuoy}
      title={
        <>
          {t("title")}
          {count <= FEW_CODES && <Badge tone="warning">{t("runningOut")}</Badge>}
        </>
      }
      detail={t("left", { count })}
      actions={
        <ConfirmedButton
          label={t("renew")}
          title={t("renewTitle")}
          description={t("renewDescription")}
          onConfirm={() => renew.mutateAsync()}
        />
      }
    />
  );
}
