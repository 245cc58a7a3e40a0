"use client";

import { useMutation, useQuery } from "@tanstack/react-query";
import { KeyRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { trpc } from "@/ui/api/client";
import { Badge } from "@/ui/kit/badge";
import { Button } from "@/ui/kit/button";
import { Section } from "@/ui/kit/card";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";
import { Row, Rows } from "@/ui/kit/rows";
import { useFormatTime } from "@/ui/kit/time";

const TONES = { next: "info", current: "success", retired: "neutral" } as const;

/** The keys that sign ID tokens. It shows nothing until an app has needed the first one. */
export function SigningKeysSection(): ReactNode {
  const t = useTranslations("oidc.keys");
  const formatTime = useFormatTime();
  const keys = useQuery(trpc.admin.signingKeys.list.queryOptions()).data?.items ?? [];
  const rotation = useMutation(trpc.admin.signingKeys.rotate.mutationOptions());
  const [action, setAction] = useState<"rotate" | "replace">();
  if (keys.length === 0) return null;

  const actions = (
    <>
      <Button size="sm" disabled={keys[0]?.state === "next"} onClick={() => setAction("rotate")}>
        {t("rotate.label")}
      </Button>
      <Button size="sm" onClick={() => setAction("replace")}>
        {t("replace.label")}
      </Button>
    </>
  );
  return (
    <Section title={t("title")} description={t("description")} actions={actions} flush>
      <Rows>
        {keys.map(({ kid, state, signsFrom, publishedUntil }) => (
          <Row
            key={kid}
            icon={KeyRound}
            title={
              <>
                <code>{kid}</code>
                <Badge tone={TONES[state]}>{t(`${state}.label`)}</Badge>
              </>
            }
            detail={t(`${state}.detail`, {
              time: formatTime((state === "retired" && publishedUntil) || signsFrom),
            })}
          />
        ))}
      </Rows>
      {action && (
        <ConfirmDialog
          onClose={() => setAction(undefined)}
          title={t(`${action}.title`)}
          description={t(`${action}.description`)}
          confirmLabel={t(`${action}.label`)}
          danger={action === "replace"}
          onConfirm={() => rotation.mutateAsync({ immediately: action === "replace" })}
        />
      )}
    </Section>
  );
}
