"use client";

import { ChevronLeft, ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "./button";

type Paging = {
  cursor: string | undefined;
  page: number;
  goForward: (cursor: string) => void;
  goBack: () => void;
};

/** Remembers the cursors passed so far. A change of `filters` returns to the first page. */
export function usePaging(filters: unknown = null): Paging {
  const key = JSON.stringify(filters);
  const [trail, setTrail] = useState({ key, cursors: [] as string[] });
  if (trail.key !== key) setTrail({ key, cursors: [] });
  const cursors = trail.key === key ? trail.cursors : [];
  return {
    cursor: cursors.at(-1),
    page: cursors.length + 1,
    goForward: (cursor) => setTrail({ key, cursors: [...new Set([...cursors, cursor])] }),
    goBack: () => setTrail({ key, cursors: cursors.slice(0, -1) }),
  };
}

type PagerProps = { paging: Paging; nextCursor: string | null | undefined };

/** The foot of a table or list. It shows nothing when there is only one page. */
export function Pager({ paging, nextCursor }: PagerProps): ReactNode {
  const t = useTranslations("common");
  if (paging.page === 1 && !nextCursor) return null;
  return (
    <div className="flex items-center gap-2 border-t px-5 py-3">
      <p aria-live="polite" className="flex-1 text-sm text-muted">
        {t("page", { page: paging.page })}
      </p>
      <Button size="sm" icon={ChevronLeft} disabled={paging.page === 1} onClick={paging.goBack}>
        {t("previous")}
      </Button>
      <Button
        size="sm"
        disabled={!nextCursor}
        onClick={() => nextCursor && paging.goForward(nextCursor)}
      >
        {t("next")}
        <ChevronRight />
      </Button>
    </div>
  );
}
