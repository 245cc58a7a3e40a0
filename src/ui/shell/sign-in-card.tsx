"use client";

import type { ReactNode } from "react";
import { LogoMark } from "@/ui/kit/logo";
import { markEmails } from "@/ui/kit/mark-emails";
import { useDocumentTitle } from "@/ui/kit/use-document-title";
import { useOrganisation } from "@/ui/organisation/context";

type SignInCardProps = {
  title: string;
  description?: ReactNode;
  footer?: ReactNode;
  children?: ReactNode;
};

/** The centred card of the sign-in pages and the "not found" page. */
export function SignInCard({ title, description, footer, children }: SignInCardProps): ReactNode {
  useDocumentTitle(title);
  const { helpLine, logoUrl } = useOrganisation();
  return (
    <div className="m-auto w-full max-w-104">
      {logoUrl ? <CardLogo /> : <CardArch />}
      <div className="rounded-b-2xl border bg-surface px-6 py-7 shadow-raised sm:px-8 sm:pb-8">
        <h1 className="text-center font-display text-[1.625rem]/8 font-medium tracking-tight text-balance">
          {title}
        </h1>
        {description && (
          <p className="mt-1.5 text-center text-balance text-muted">{markEmails(description)}</p>
        )}
        <div className="mt-6 flex flex-col gap-4 empty:hidden">{children}</div>
      </div>
      {footer && <div className="mt-5 text-center text-sm text-muted">{footer}</div>}
      {helpLine && <p className="mt-5 text-center text-sm text-balance text-muted">{helpLine}</p>}
    </div>
  );
}

/** The top of the card for an organisation's own logo, which may be too wide for the arch. */
function CardLogo(): ReactNode {
  return (
    <div className="flex justify-center rounded-t-2xl border border-b-0 bg-white px-6 py-5">
      <LogoMark className="h-16 max-w-full" />
    </div>
  );
}

/** The decorative arch at the top of the card, with the logo. */
function CardArch(): ReactNode {
  return (
    <div className="relative h-24 overflow-hidden rounded-t-[50%_100%] border border-b-0 bg-surface px-2 pt-2">
      <svg
        viewBox="-100 -100 200 100"
        preserveAspectRatio="none"
        aria-hidden="true"
        className="size-full rounded-t-[50%_100%] bg-radial-[at_50%_100%] from-brass/45 to-brass/10 to-75%"
      >
        <path
          d="M0 0-87-50M0 0-50-87M0 0V-100M0 0 50-87M0 0 87-50"
          vectorEffect="non-scaling-stroke"
          className="stroke-surface stroke-4"
        />
      </svg>
      <div className="absolute bottom-0 left-1/2 grid h-13 w-24 -translate-x-1/2 place-items-center rounded-t-[50%_100%] bg-surface pt-1.5">
        <LogoMark className="size-8" />
      </div>
    </div>
  );
}
