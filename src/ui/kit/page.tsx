"use client";

import { ArrowLeft } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { markEmails } from "./mark-emails";
import { useDocumentTitle } from "./use-document-title";

type PageProps = {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  back?: { href: string; label: string };
  children?: ReactNode;
};

/** A page's heading and document title, with its children spaced in a column below. */
export function Page({ title, description, actions, back, children }: PageProps): ReactNode {
  useDocumentTitle(title);
  return (
    <div className="flex flex-col gap-6">
      <div className="flex flex-wrap items-end justify-between gap-x-6 gap-y-4">
        <div className="min-w-0 flex-1 basis-72">
          {back && (
            <Link
              href={back.href}
              prefetch={false}
              className="mb-2 inline-flex items-center gap-1.5 rounded-sm text-sm font-medium text-muted hover:text-ink"
            >
              <ArrowLeft />
              {back.label}
            </Link>
          )}
          <h1 className="font-display text-[1.75rem]/9 font-medium tracking-tight">{title}</h1>
          {description && (
            <div className="mt-1 max-w-2xl text-muted">{markEmails(description)}</div>
          )}
        </div>
        {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
      </div>
      {children}
    </div>
  );
}
