"use client";

import { CircleAlert, CircleCheck } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useDescribeError } from "./error-notice";

type Toast = { id: number; message?: string; error?: unknown };

const SUCCESS_MS = 4000;
const ERROR_MS = 9000;
const MAX_SHOWN = 3;

let lastId = 0;
let deliver: ((toast: Toast) => void) | undefined;

/** Confirms that something was done. */
export function showToast(message: string): void {
  deliver?.({ id: ++lastId, message });
}

/** For failures with no form to show them in. It fits a mutation's `onError`. */
export function showErrorToast(error: unknown): void {
  deliver?.({ id: ++lastId, error });
}

export function Toaster(): ReactNode {
  const describeError = useDescribeError();
  const [toasts, setToasts] = useState<Toast[]>([]);

  useEffect(() => {
    deliver = (toast) => {
      setToasts((shown) => [...shown, toast].slice(-MAX_SHOWN));
      const remove = (): void => setToasts((shown) => shown.filter((other) => other !== toast));
      setTimeout(remove, toast.error ? ERROR_MS : SUCCESS_MS);
    };
    return () => {
      deliver = undefined;
    };
  }, []);

  return (
    <div
      aria-live="polite"
      className="pointer-events-none fixed inset-x-4 bottom-20 z-50 flex flex-col items-center gap-2 lg:right-6 lg:bottom-6 lg:items-end"
    >
      {toasts.map(({ id, message, error }) => (
        <p
          key={id}
          role={error ? "alert" : "status"}
          className="flex max-w-sm animate-rise gap-2.5 rounded-xl border bg-surface px-4 py-3 text-sm font-medium shadow-raised wrap-anywhere"
        >
          {error ? (
            <CircleAlert className="mt-0.5 text-danger" />
          ) : (
            <CircleCheck className="mt-0.5 text-accent" />
          )}
          {message ?? describeError(error)}
        </p>
      ))}
    </div>
  );
}
