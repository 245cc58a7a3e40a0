"use client";

import { type LucideIcon, X } from "lucide-react";
import { type ReactNode, useId, useLayoutEffect, useRef } from "react";
import { createPortal } from "react-dom";
import { useTranslations } from "use-intl";
import { IconButton } from "./button";
import { FormErrorsContext } from "./field-errors";
import { markEmails } from "./mark-emails";
import { useHydrated } from "./use-hydrated";

type DialogProps = {
  /** The children exist only while it is open, so a form inside starts afresh each time. */
  open?: boolean;
  /** Called by Escape and the close button. Without it, neither closes the dialog. */
  onClose?: () => void;
  title: string;
  description?: ReactNode;
  icon?: LucideIcon;
  wide?: boolean;
  children?: ReactNode;
};

export function Dialog({ open = true, ...rest }: DialogProps): ReactNode {
  const hydrated = useHydrated();
  return open && hydrated ? createPortal(<OpenDialog {...rest} />, document.body) : null;
}

function OpenDialog({
  onClose,
  title,
  description,
  icon: Icon,
  wide,
  children,
}: DialogProps): ReactNode {
  const t = useTranslations("common");
  const id = useId();
  const ref = useRef<HTMLDialogElement>(null);

  // Closing before removal lets the browser give the focus back to whatever opened the dialog.
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);

  return (
    <dialog
      ref={ref}
      aria-labelledby={`${id}-title`}
      aria-describedby={description ? `${id}-description` : undefined}
      onCancel={(event) => {
        // React also sends a nested dialog's events here, and a file input's.
        if (event.target !== event.currentTarget) return;
        event.preventDefault();
        onClose?.();
      }}
      // Browsers force a dialog shut on a second Escape.
      onClose={() => ref.current?.open === false && ref.current.showModal()}
      onSubmit={(event) => event.stopPropagation()}
      className={`m-auto max-h-[calc(100dvh-2rem)] w-[calc(100%-2rem)] animate-rise rounded-2xl border bg-surface p-6 text-ink shadow-raised backdrop:bg-scrim backdrop:backdrop-blur-[2px] ${wide ? "max-w-3xl" : "max-w-md"}`}
    >
      {Icon && (
        <span className="mb-4 grid h-12 w-11 place-items-center rounded-t-[1.375rem] rounded-b-md bg-warning-soft pt-1 text-warning">
          <Icon className="size-5" />
        </span>
      )}
      <h2
        id={`${id}-title`}
        className="pr-6 font-display text-xl font-medium tracking-tight text-balance"
      >
        {markEmails(title)}
      </h2>
      {description && (
        <div id={`${id}-description`} className="mt-1.5 text-muted">
          {markEmails(description)}
        </div>
      )}
      <div className="mt-5 flex flex-col gap-4">
        {/* A dialog's errors are not those of a form that it was opened from. */}
        <FormErrorsContext value={null}>{children}</FormErrorsContext>
      </div>
      {/* Last in order, so that the focus starts on the content. */}
      {onClose && (
        <IconButton
          label={t("close")}
          icon={X}
          onClick={onClose}
          className="absolute top-3 right-3"
        />
      )}
    </dialog>
  );
}
