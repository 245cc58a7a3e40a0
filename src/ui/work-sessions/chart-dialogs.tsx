"use client";

import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useId } from "react";
import { useTranslations } from "use-intl";
import { MAX_LABEL_LENGTH } from "@/contract/work-sessions/model";
import { trpc } from "@/ui/api/client";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { TextField } from "@/ui/kit/field";
import { Actions, Form, type ReadField } from "@/ui/kit/form";
import type { Series } from "./view";

type DialogProps = { id: string; onClose: () => void };

export function ReadingDialog({
  id,
  onClose,
  names,
}: DialogProps & { names: string[] }): ReactNode {
  const t = useTranslations("workSessions");
  const listId = useId();
  const record = useMutation(trpc.session.metrics.record.mutationOptions({ onSuccess: onClose }));

  function save(field: ReadField): void {
    const reading = { name: field("name"), value: Number(field("value")), at: readTime(field) };
    record.mutate({ id, readings: [reading] });
  }

  return (
    <FormDialog title={t("metrics.addReading")} saving={record} onSave={save} onClose={onClose}>
      <TextField
        name="name"
        label={t("metric")}
        list={listId}
        autoComplete="off"
        required
        maxLength={MAX_LABEL_LENGTH}
      />
      <datalist id={listId}>
        {names.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      <TextField name="value" label={t("metrics.value")} type="number" step="any" required />
      <TimeField />
    </FormDialog>
  );
}

export function MarkerDialog({ id, onClose }: DialogProps): ReactNode {
  const t = useTranslations("workSessions.markers");
  const add = useMutation(trpc.session.markers.add.mutationOptions({ onSuccess: onClose }));
  const save = (field: ReadField): void =>
    add.mutate({ id, label: field("label"), at: readTime(field) });
  return (
    <FormDialog title={t("add")} saving={add} onSave={save} onClose={onClose}>
      <TextField name="label" label={t("label")} required maxLength={MAX_LABEL_LENGTH} />
      <TimeField />
    </FormDialog>
  );
}

export function BoundsDialog({ id, onClose, series }: DialogProps & { series: Series }): ReactNode {
  const t = useTranslations("workSessions.metrics");
  const setBounds = useMutation(
    trpc.session.metrics.setBounds.mutationOptions({ onSuccess: onClose }),
  );
  const { name } = series;

  function save(field: ReadField): void {
    const readBound = (side: string): number | null => (field(side) ? Number(field(side)) : null);
    setBounds.mutate({ id, name, lower: readBound("lower"), upper: readBound("upper") });
  }

  return (
    <FormDialog
      title={t("boundsOf", { name })}
      description={t("boundsHint")}
      saving={setBounds}
      onSave={save}
      onClose={onClose}
    >
      <TextField
        name="lower"
        label={t("lower")}
        type="number"
        step="any"
        defaultValue={series.lower ?? ""}
      />
      <TextField
        name="upper"
        label={t("upper")}
        type="number"
        step="any"
        defaultValue={series.upper ?? ""}
      />
    </FormDialog>
  );
}

function TimeField(): ReactNode {
  const t = useTranslations("workSessions");
  return (
    <TextField
      name="at"
      label={t("time")}
      hint={t("timeHint")}
      type="datetime-local"
      step={1}
      max="2199-12-31T00:00"
    />
  );
}

function readTime(field: ReadField): string | undefined {
  return field("at") ? new Date(field("at")).toISOString() : undefined;
}

type FormDialogProps = {
  title: string;
  description?: string;
  saving: { isPending: boolean; error: unknown };
  onSave: (field: ReadField) => void;
  onClose: () => void;
  children: ReactNode;
};

function FormDialog({ saving, onSave, children, ...dialog }: FormDialogProps): ReactNode {
  const t = useTranslations("common");
  return (
    <Dialog {...dialog}>
      <Form onSubmit={onSave}>
        {children}
        <ErrorNotice error={saving.error} />
        <Actions>
          <Button onClick={dialog.onClose}>{t("cancel")}</Button>
          <Button type="submit" busy={saving.isPending}>
            {t("save")}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
