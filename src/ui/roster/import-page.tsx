"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { MAX_ROSTER_BYTES } from "@/contract/roster-limits";
import { Notice } from "@/ui/kit/notice";
import { Page } from "@/ui/kit/page";
import { FilePicker } from "./file-picker";
import { ImportOutcome } from "./import-outcome";
import { ImportSteps } from "./import-steps";
import { useDescribeRemark } from "./remarks";
import { type ImportResult, takeSnapshot } from "./requests";

export function ImportPage(): ReactNode {
  const t = useTranslations("roster");
  const describeRemark = useDescribeRemark();
  const choosing = useMutation({ mutationFn: takeSnapshot, meta: { refresh: false } });
  const [isBusy, setBusy] = useState(false);
  const [result, setResult] = useState<ImportResult>();
  const file = choosing.data;
  const isTooLarge = !!file && file.size > MAX_ROSTER_BYTES;

  function restart(): void {
    choosing.reset();
    setResult(undefined);
  }

  return (
    <Page
      title={t("title")}
      description={t("description")}
      back={{ href: "/admin/users", label: t("back") }}
    >
      {result ? (
        <ImportOutcome result={result} onRestart={restart} />
      ) : (
        <>
          <FilePicker file={file} disabled={isBusy} onChoose={choosing.mutate} />
          {choosing.isError && (
            <Notice tone="danger">
              {describeRemark({ line: 0, reason: "unsupported_format" })}
            </Notice>
          )}
          {isTooLarge && (
            <Notice tone="danger">{describeRemark({ line: 0, reason: "file_too_large" })}</Notice>
          )}
          {file && !isTooLarge && (
            <ImportSteps
              key={choosing.submittedAt}
              file={file}
              onBusyChange={setBusy}
              onDone={setResult}
            />
          )}
        </>
      )}
    </Page>
  );
}
