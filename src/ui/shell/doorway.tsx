"use client";

import type { ReactNode } from "react";
import { LogoMark } from "@/ui/kit/logo";
import { useDocumentTitle } from "@/ui/kit/use-document-title";

type DoorwayProps = {
  title: string;
  description?: ReactNode;
  footer?: ReactNode;
  children?: ReactNode;
};

/** The arched card of every page that stands outside the door. */
export function Doorway({ title, description, footer, children }: DoorwayProps): ReactNode {
  useDocumentTitle(title);
  return (
    <div className="m-auto w-full max-w-104">
      <div className="rounded-t-[13rem] rounded-b-[1.375rem] border bg-sunken/70 p-1.5">
        <div className="rounded-t-[12.625rem] rounded-b-2xl border bg-surface px-6 pt-12 pb-7 shadow-raised sm:px-8 sm:pb-8">
          <LogoMark className="mx-auto size-11" />
          <h1 className="mt-4 px-2 text-center font-display text-[1.625rem]/8 font-medium tracking-tight text-balance">
            {title}
          </h1>
          {description && (
            <p className="mt-1.5 text-center text-balance text-muted">{description}</p>
          )}
          <div className="mt-7 flex flex-col gap-4 empty:hidden">{children}</div>
        </div>
      </div>
      {footer && <div className="mt-5 text-center text-sm text-muted">{footer}</div>}
    </div>
  );
}
