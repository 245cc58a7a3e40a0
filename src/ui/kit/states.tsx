"use client";

import { Inbox, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { readFailure } from "@/ui/api/failure";
import { Button } from "./button";
import { ErrorNotice } from "./error-notice";

const SKELETON_WIDTHS = ["w-2/5", "w-4/5", "w-3/5"];

export function Skeleton(): ReactNode {
  const t = useTranslations("common");
  return (
    <div role="status" className="flex animate-pulse flex-col gap-4 p-5">
      <span className="sr-only">{t("loading")}</span>
      {SKELETON_WIDTHS.map((width) => (
        <div key={width} className={`h-4 rounded-md bg-line ${width}`} />
      ))}
    </div>
  );
}

type EmptyStateProps = {
  icon?: LucideIcon;
  title: string;
  description?: ReactNode;
  action?: ReactNode;
};

export function EmptyState({
  icon: Icon = Inbox,
  title,
  description,
  action,
}: EmptyStateProps): ReactNode {
  return (
    <div className="flex flex-col items-center px-5 py-10 text-center">
      <span className="mb-3 grid h-12 w-11 place-items-center rounded-t-[1.375rem] rounded-b-md bg-sunken pt-1 text-muted">
        <Icon className="size-5" />
      </span>
      <p className="font-semibold">{title}</p>
      {description && <p className="mt-1 max-w-sm text-sm text-muted">{description}</p>}
      {action && <div className="mt-4">{action}</div>}
    </div>
  );
}

type QueryStateProps<Data> = {
  query: { data: Data | undefined; error: unknown; isFetching: boolean; refetch: () => unknown };
  /** Shown in place of the children when the data is an empty array or has no `items`. */
  empty?: ReactNode;
  children: (data: Data) => ReactNode;
};

function isEmptyList(data: unknown): boolean {
  const items = (data as { items?: unknown } | null)?.items ?? data;
  return Array.isArray(items) && items.length === 0;
}

/** A query's loading, failed, empty and loaded states. A failed refresh keeps what was loaded. */
export function QueryState<Data>({ query, empty, children }: QueryStateProps<Data>): ReactNode {
  const t = useTranslations("common");
  const { data, error } = query;
  // The session watcher explains an ended session.
  const failed = !!error && readFailure(error).reason !== "not_signed_in";
  const retry = (
    <Button size="sm" busy={query.isFetching} onClick={() => query.refetch()}>
      {t("retry")}
    </Button>
  );
  return (
    <>
      {failed && (
        <div className="p-5">
          <ErrorNotice error={error} action={retry} />
        </div>
      )}
      {data === undefined && !failed && <Skeleton />}
      {data !== undefined && (empty && isEmptyList(data) ? empty : children(data))}
    </>
  );
}
