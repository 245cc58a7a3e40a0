"use client";

import { type ReactNode, useState } from "react";
import { Button } from "@/ui/kit/button";
import { ConfirmDialog } from "@/ui/kit/confirm-dialog";

type ConfirmedButtonProps = {
  label: string;
  title: string;
  description: string;
  onConfirm: () => Promise<unknown>;
};

/** A row's button for a change that cannot be undone. */
export function ConfirmedButton({ label, ...dialog }: ConfirmedButtonProps): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button size="sm" onClick={() => setOpen(true)}>
        {label}
      </Button>
      <ConfirmDialog
        {...dialog}
        open={open}
        onClose={() => setOpen(false)}
        confirmLabel={label}
        danger
      />
    </>
  );
}
