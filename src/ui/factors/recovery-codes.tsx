"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { saveFile } from "@/ui/kit/download";
import { Secret } from "@/ui/kit/secret";

type RecoveryCodesProps = { codes: string[]; busy?: boolean; onSaved: () => void };

export function RecoveryCodes({ codes, busy, onSaved }: RecoveryCodesProps): ReactNode {
  const t = useTranslations("factors.recovery");
  const list = codes.join("\n");

  function download(): void {
    const text = `${t("fileHeading", { site: location.host })}\n\n${list}\n`;
    saveFile("portero-recovery-codes.txt", text, "text/plain;charset=utf-8");
  }

  return (
    <>
      <Secret label={t("title")} value={list} />
      <Button icon={Download} onClick={download}>
        {t("download")}
      </Button>
      <Button variant="primary" busy={busy} onClick={onSaved}>
        {t("saved")}
      </Button>
    </>
  );
}
