"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "@/ui/kit/button";
import { Dialog } from "@/ui/kit/dialog";
import { ErrorNotice } from "@/ui/kit/error-notice";
import { Actions, Form, type ReadField } from "@/ui/kit/form";

type FormDialogProps = {
  title: string;
  submitLabel: string;
  /** The mutation that the form starts. */
  state: { isPending: boolean; error: unknown };
  disabled?: boolean;
  onSubmit: (field: ReadField) => void;
  onClose: () => void;
  children: ReactNode;
};

/** A dialog that holds one form, with its error and its two buttons. */
export function FormDialog(props: FormDialogProps): ReactNode {
  const t = useTranslations("common");
  return (
    <Dialog title={props.title} onClose={props.onClose}>
      <Form onSubmit={props.onSubmit}>
        {props.children}
        <ErrorNotice error={props.state.error} />
        <Actions>
          <Button onClick={props.onClose}>{t("cancel")}</Button>
          <Button type="submit" busy={props.state.isPending} disabled={props.disabled}>
            {props.submitLabel}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}
