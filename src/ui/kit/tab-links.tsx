"use client";

import { ChevronLeft, ChevronRight } from "lucide-react";
import Link from "next/link";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { joinClasses } from "./classes";
import { useCurrentHref } from "./tabs";

type TabLinksProps = { label: string; links: { href: string; label: string }[] };

/** Navigation between sibling pages, in one row. It scrolls sideways when they do not fit. */
export function TabLinks({ label, links }: TabLinksProps): ReactNode {
  const current = useCurrentHref(links);
  const ref = useRef<HTMLElement>(null);
  const [hasMore, setHasMore] = useState({ before: false, after: false });

  useEffect(() => {
    const row = ref.current;
    if (!row) return;
    const measure = (): void =>
      setHasMore({
        before: row.scrollLeft > 1,
        after: row.scrollLeft + row.clientWidth < row.scrollWidth - 1,
      });
    const observer = new ResizeObserver(measure);
    for (const element of [row, ...row.children]) observer.observe(element);
    row.addEventListener("scroll", measure);
    return () => {
      observer.disconnect();
      row.removeEventListener("scroll", measure);
    };
  }, []);

  useEffect(() => {
    const row = ref.current;
    const tab = current && row?.querySelector<HTMLElement>("[aria-current]");
    if (row && tab) row.scrollLeft = tab.offsetLeft - (row.clientWidth - tab.offsetWidth) / 2;
  }, [current]);

  function scroll(direction: -1 | 1): void {
    ref.current?.scrollBy({ left: direction * ref.current.clientWidth * 0.6, behavior: "smooth" });
  }

  return (
    <div className="relative">
      <nav
        ref={ref}
        aria-label={label}
        className="relative flex scroll-px-10 gap-x-1 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)] [scrollbar-width:none]"
      >
        {links.map(({ href, label }) => (
          <Link
            key={href}
            href={href}
            prefetch={false}
            aria-current={href === current ? "page" : undefined}
            className="rounded-t-md border-b-2 border-transparent px-3 py-2.5 text-sm font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink aria-[current]:border-accent aria-[current]:text-ink"
          >
            {label}
          </Link>
        ))}
      </nav>
      {hasMore.before && <ScrollButton side="left" onClick={() => scroll(-1)} />}
      {hasMore.after && <ScrollButton side="right" onClick={() => scroll(1)} />}
    </div>
  );
}

/** Shows that there are more tabs. It is for pointers only: the Tab key scrolls the row by itself. */
function ScrollButton({
  side,
  onClick,
}: {
  side: "left" | "right";
  onClick: () => void;
}): ReactNode {
  return (
    <button
      type="button"
      tabIndex={-1}
      aria-hidden="true"
      onClick={onClick}
      className={joinClasses(
        "absolute top-0 bottom-px flex w-10 items-center from-canvas from-55% to-transparent text-muted hover:text-ink",
        side === "left" ? "left-0 bg-linear-to-r" : "right-0 justify-end bg-linear-to-l",
      )}
    >
      {side === "left" ? <ChevronLeft /> : <ChevronRight />}
    </button>
  );
}
