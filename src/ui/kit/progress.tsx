import type { ReactNode } from "react";

type ProgressProps = { label: string; value?: number; max?: number };

/** A progress bar. Without a `value`, it shows work of unknown length. */
export function Progress({ label, value, max = 1 }: ProgressProps): ReactNode {
  const share = value === undefined ? 1 : Math.min(1, value / (max || 1));
  return (
    <div
      role="progressbar"
      aria-label={label}
      aria-valuenow={value}
      aria-valuemax={max}
      className="h-2 overflow-hidden rounded-full bg-line"
    >
      <div
        style={{ width: `${share * 100}%` }}
        className={`h-full rounded-full bg-accent transition-[width] ${value === undefined ? "animate-pulse" : ""}`}
      />
    </div>
  );
}
