"use client";

import { Download } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { Button, ButtonLink } from "@/ui/kit/button";
import { Card } from "@/ui/kit/card";
import { saveFile } from "@/ui/kit/download";
import { Actions } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import type { ImportResult } from "./requests";
import { useLeaveWarning } from "./use-leave-warning";

type ImportOutcomeProps = { result: ImportResult; onRestart: () => void };

function takeFocus(element: HTMLElement | null): void {
  element?.focus();
}

export function ImportOutcome({ result, onRestart }: ImportOutcomeProps): ReactNode {
  const t = useTranslations("roster.result");
  const syncText = useTranslations("roster.sync");
  const { created, existing, skipped, invited, mailed, unmailed = 0, sync } = result.summary;
  const links = mailed ? unmailed : invited;
  const hasSheet = links > 0;
  const [isSaved, setSaved] = useState(!hasSheet);
  useLeaveWarning(!isSaved);

  function saveSheet(): void {
    saveFile("invitations.csv", result.sheet, "text/csv");
    setSaved(true);
  }

  return (
    <Card ref={takeFocus} tabIndex={-1} className="flex flex-col gap-4 outline-none">
      <Notice tone="success" title={t("title")}>
        {t("counts", { created, existing, skipped })} {sync && syncText("result", sync)}{" "}
        {invited > links && t("mailed", { count: invited - links })}
      </Notice>
      {hasSheet && <Notice tone="warning">{t("sheet", { count: links })}</Notice>}
      <Actions>
        {isSaved && <Button onClick={onRestart}>{t("again")}</Button>}
        {isSaved && <ButtonLink href="/admin/users">{t("users")}</ButtonLink>}
        {hasSheet && (
          <Button variant="primary" icon={Download} onClick={saveSheet}>
            {t("download")}
          </Button>
        )}
      </Actions>
    </Card>
  );
}
