"use client";

import type { ReactNode } from "react";
import { useOrganisation } from "@/ui/organisation/context";
import { joinClasses } from "./classes";

/** The organisation's logo, or else Portero's. Give it a height: the width follows the image. */
export function LogoMark({ className }: { className: string }): ReactNode {
  const { logoUrl, accentColour } = useOrganisation();
  if (logoUrl) {
    // On white, which most logos are drawn for, so that it also shows in the dark theme.
    const plate = "shrink-0 rounded-sm bg-white object-contain p-px";
    return <img src={logoUrl} alt="" className={joinClasses(plate, className)} />;
  }
  return (
    <svg
      viewBox="0 0 32 32"
      aria-hidden="true"
      className={joinClasses("aspect-square shrink-0", className)}
    >
      <path
        d="M4 14a12 12 0 0 1 24 0v14a2 2 0 0 1-2 2H6a2 2 0 0 1-2-2z"
        fill={accentColour ? "var(--color-accent)" : "#236b56"}
      />
      <path
        d="M16 10a3.75 3.75 0 0 1 1.7 7.1l1.05 5.9h-5.5l1.05-5.9A3.75 3.75 0 0 1 16 10z"
        fill={accentColour ? "var(--color-on-accent)" : "#f0c674"}
      />
    </svg>
  );
}

const LONG_NAME_LENGTH = 12;

/** The logo with the organisation's name. */
export function Logo(): ReactNode {
  const { name } = useOrganisation();
  return (
    <span className="inline-flex min-w-0 items-center gap-1.5 font-display font-semibold tracking-tight">
      <LogoMark className="h-7 max-w-16" />
      <span
        className={joinClasses(
          "line-clamp-2 wrap-anywhere",
          name.length > LONG_NAME_LENGTH ? "text-sm/4.5" : "text-xl",
        )}
      >
        {name}
      </span>
    </span>
  );
}
