"use client";

import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import type { SlipAudience } from "@/contract/manage";
import { api, type Outputs } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Checkbox } from "@/ui/kit/choice";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions } from "@/ui/kit/form";
import { Notice } from "@/ui/kit/notice";
import { Progress } from "@/ui/kit/progress";
import { QueryState } from "@/ui/kit/states";
import { useLeaveWarning } from "@/ui/roster/use-leave-warning";
import { LeftOutList } from "./left-out-list";
import { SlipSheet } from "./slip-sheet";
import { type LeftOut, type SlipRun, useSlips } from "./use-slips";

type SlipsDialogProps = { of: SlipAudience; onClose: () => void };

/** Warns of the reset, makes the slips, and then shows them in place of the page. */
export function SlipsDialog({ of, onClose }: SlipsDialogProps): ReactNode {
  const t = useTranslations();
  const [run, makeSlips] = useSlips();
  const [givenUp, setGivenUp] = useState(false);
  useLeaveWarning(!!run);

  if (!run) return <PreviewDialog of={of} onClose={onClose} onStart={makeSlips} />;
  const { slips, waiting, error } = run;
  if (waiting.length === 0 || givenUp) {
    const unfinished = waiting.map((person): LeftOut => ({ ...person, reason: "unfinished" }));
    return <SlipSheet {...run} leftOut={[...unfinished, ...run.leftOut]} onClose={onClose} />;
  }
  const counts = { done: slips.length, total: slips.length + waiting.length };
  return (
    <Dialog title={t("slips.making")} description={t("slips.progress", counts)}>
      <Progress label={t("slips.making")} value={counts.done} max={counts.total} />
      <ErrorNotice error={error} />
      {!!error && (
        <Actions>
          {slips.length > 0 ? (
            <Button onClick={() => setGivenUp(true)}>{t("slips.showMade")}</Button>
          ) : (
            <Button onClick={onClose}>{t("common.cancel")}</Button>
          )}
          <Button variant="primary" onClick={() => makeSlips(run)}>
            {t("common.retry")}
          </Button>
        </Actions>
      )}
    </Dialog>
  );
}

type StartProps = { onClose: () => void; onStart: (run: SlipRun) => void };

function PreviewDialog({ of, ...rest }: StartProps & { of: SlipAudience }): ReactNode {
  const t = useTranslations("slips");
  const preview = useQuery({
    queryKey: ["manage.slips.preview", of],
    queryFn: () => api.manage.slips.preview.mutate(of),
    gcTime: 0,
    refetchOnWindowFocus: false,
  });
  return (
    <Dialog title={t("title")} description={t("description")} onClose={rest.onClose}>
      <QueryState query={preview}>{(data) => <Confirmation preview={data} {...rest} />}</QueryState>
    </Dialog>
  );
}

type ConfirmationProps = StartProps & { preview: Outputs["manage"]["slips"]["preview"] };

function Confirmation({ preview, onClose, onStart }: ConfirmationProps): ReactNode {
  const t = useTranslations();
  const [keepOwn, setKeepOwn] = useState(false);
  const withOwn = preview.included.filter(({ password }) => password === "own");
  const waiting = preview.included.filter(({ password }) => !keepOwn || password !== "own");
  const leftOut = [
    ...preview.leftOut,
    ...(keepOwn ? withOwn : []).map((person): LeftOut => ({ ...person, reason: "has_password" })),
  ];
  const count = waiting.length;
  return (
    <>
      {count > 0 ? (
        <Notice tone="warning">{t("slips.warning", { count })}</Notice>
      ) : (
        <Notice>{t("slips.nobody")}</Notice>
      )}
      {withOwn.length > 0 && withOwn.length < preview.included.length && (
        <Checkbox
          label={t("slips.keepOwn", { count: withOwn.length })}
          checked={keepOwn}
          onChange={(event) => setKeepOwn(event.target.checked)}
        />
      )}
      <LeftOutList people={leftOut} />
      <Actions>
        <Button onClick={onClose}>{t("common.cancel")}</Button>
        {count > 0 && (
          <Button
            variant="danger"
            onClick={() => onStart({ url: "", slips: [], leftOut, waiting })}
          >
            {t("slips.confirm", { count })}
          </Button>
        )}
      </Actions>
    </>
  );
}
