"use client";

import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useId, useRef, useState } from "react";
import { useTranslations } from "use-intl";
import type { RosterImportOptions, RosterOptions } from "@/contract/roster";
import { readFailure } from "@/ui/api/failure";
import { Button } from "@/ui/kit/button";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Notice } from "@/ui/kit/notice";
import { Progress } from "@/ui/kit/progress";
import { ConfirmForm } from "./confirm-form";
import { DoubtfulRowsForm } from "./doubtful-rows-form";
import { GroupsForm } from "./groups-form";
import { LayoutForm } from "./layout-form";
import { type ImportMode, ModeForm } from "./mode-form";
import { BadRowsTable, PassedOverTable, PeopleTable } from "./preview-tables";
import { useDescribeRemark } from "./remarks";
import { type ImportProgress, type ImportResult, requestImport, requestPreview } from "./requests";
import { SyncTables } from "./sync-tables";
import { useLeaveWarning } from "./use-leave-warning";
import { ValuesForm } from "./values-form";

type ImportStepsProps = {
  file: File;
  onBusyChange: (isBusy: boolean) => void;
  onDone: (result: ImportResult) => void;
};

/** The server keeps nothing between steps: each preview, and the import, sends the file again. */
export function ImportSteps({ file, onBusyChange, onDone }: ImportStepsProps): ReactNode {
  const t = useTranslations();
  const describeRemark = useDescribeRemark();
  const [options, setOptions] = useState<RosterOptions>({});
  const [mode, setMode] = useState<ImportMode>({ sync: false });
  const request = {
    ...options,
    sync: mode.sync,
    disableUnlisted: mode.unlistedOf?.map(({ id }) => id),
  };
  const [progress, setProgress] = useState<ImportProgress>();
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);

  const query = useQuery({
    queryKey: ["roster-preview", useId(), request],
    queryFn: ({ signal }) => requestPreview(file, request, signal),
    placeholderData: keepPreviousData,
    // An upload is too heavy to repeat whenever the tab regains focus or something else changes.
    staleTime: "static",
    gcTime: 0,
    retry: false,
  });
  const importing = useMutation({
    mutationFn: (choices: RosterImportOptions) => {
      running.current = new AbortController();
      setProgress(undefined);
      return requestImport(file, { ...request, ...choices }, running.current.signal, setProgress);
    },
    onMutate: () => onBusyChange(true),
    onSettled: () => onBusyChange(false),
    onSuccess: onDone,
    onError: (error) => {
      const { reason } = readFailure(error);
      const isOutdated = !reason || reason === "sync_outdated" || reason === "roster_invalid";
      if (isOutdated && !running.current?.signal.aborted) void query.refetch();
    },
  });
  useLeaveWarning(importing.isPending);

  const preview = query.data;
  if (query.error && !query.isFetching) {
    const retry = (
      <Button size="sm" onClick={() => query.refetch()}>
        {t("common.retry")}
      </Button>
    );
    return <ErrorNotice error={query.error} action={retry} />;
  }
  if (!preview) return <Progress label={t("roster.file.reading")} />;

  const wasCutOff = importing.error && !readFailure(importing.error).reason;
  return (
    <div aria-busy={query.isFetching} className="flex flex-col gap-6">
      {preview.problem && <Notice tone="danger">{describeRemark(preview.problem)}</Notice>}
      {preview.questions.length > 0 && (
        <Notice tone="warning">
          {t("roster.questions.count", { count: preview.questions.length })}
        </Notice>
      )}
      {preview.notices.map((notice) => (
        <Notice key={`${notice.reason} ${notice.value}`}>{describeRemark(notice)}</Notice>
      ))}
      <LayoutForm
        preview={preview}
        options={options}
        disabled={importing.isPending}
        onChange={setOptions}
      />
      {!preview.problem && (
        <>
          <ValuesForm
            preview={preview}
            options={options}
            disabled={importing.isPending}
            onChange={setOptions}
          />
          <DoubtfulRowsForm
            preview={preview}
            options={options}
            disabled={importing.isPending}
            onChange={setOptions}
          />
          <GroupsForm
            preview={preview}
            options={options}
            disabled={importing.isPending}
            onChange={setOptions}
          />
          <ModeForm mode={mode} disabled={importing.isPending} onChange={setMode} />
          {preview.sync ? <SyncTables sync={preview.sync} /> : <PeopleTable preview={preview} />}
          <BadRowsTable errors={preview.errors} />
          <PassedOverTable rows={preview.passedOver} />
          <ConfirmForm
            preview={preview}
            maySkip={!mode.unlistedOf?.length}
            isStale={query.isFetching}
            isImporting={importing.isPending}
            progress={progress}
            failure={
              wasCutOff ? (
                <Notice tone="danger">{t("roster.progress.lost")}</Notice>
              ) : (
                <ErrorNotice error={importing.error} />
              )
            }
            onConfirm={importing.mutate}
          />
        </>
      )}
    </div>
  );
}
