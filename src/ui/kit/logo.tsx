import type { ReactNode } from "react";

export function LogoMark({ className }: { className: string }): ReactNode {
  return (
    <svg viewBox="0 0 32 32" aria-hidden="true" className={className}>
      <path d="M4 14a12 12 0 0 1 24 0v14a2 2 0 0 1-2 2H6a2 2 0 0 1-2-2z" fill="#236b56" />
      <path
        d="M16 10a3.75 3.75 0 0 1 1.7 7.1l1.05 5.9h-5.5l1.05-5.9A3.75 3.75 0 0 1 16 10z"
        fill="#f0c674"
      />
    </svg>
  );
}

export function Logo(): ReactNode {
  return (
    <span className="inline-flex items-center gap-1.5 font-display text-xl font-semibold tracking-tight">
      <LogoMark className="size-7" />
      Portero
    </span>
  );
}
