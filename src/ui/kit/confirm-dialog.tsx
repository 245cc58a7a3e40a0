"use client";

import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "./button";
import { Dialog } from "./dialog";
import { ErrorNotice } from "./error-notice";
import { Actions } from "./form";

type ConfirmDialogProps = {
  open?: boolean;
  onClose: () => void;
  title: string;
  description: ReactNode;
  confirmLabel: string;
  danger?: boolean;
  /** The dialog is busy until this settles. It then closes, or shows the error. */
  onConfirm: () => Promise<unknown>;
  children?: ReactNode;
};

export function ConfirmDialog(props: ConfirmDialogProps): ReactNode {
  const { open, onClose, title, description, children } = props;
  return (
    <Dialog open={open} onClose={onClose} title={title} description={description}>
      {children}
      <Confirmation {...props} />
    </Dialog>
  );
}

function Confirmation({ onClose, onConfirm, confirmLabel, danger }: ConfirmDialogProps): ReactNode {
  const t = useTranslations("common");
  const [state, setState] = useState<{ busy?: boolean; error?: unknown }>({});

  async function confirm(): Promise<void> {
    setState({ busy: true });
    try {
      await onConfirm();
      setState({});
      onClose();
    } catch (error) {
      setState({ error });
    }
  }

  return (
    <>
      <ErrorNotice error={state.error} />
      <Actions>
        <Button onClick={onClose}>{t("cancel")}</Button>
        <Button variant={danger ? "danger" : "primary"} busy={state.busy} onClick={confirm}>
          {confirmLabel}
        </Button>
      </Actions>
    </>
  );
}
