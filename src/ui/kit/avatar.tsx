import type { ReactNode } from "react";

/** The first letters of the name's first two words. Decoration only: show the name too. */
export function Avatar({ name }: { name: string }): ReactNode {
  const initials = name.match(/(?<=^|\s)\p{L}/gu)?.slice(0, 2) ?? [];
  return (
    <span
      aria-hidden="true"
      data-initials={initials.join("")}
      className="grid size-8 shrink-0 place-items-center rounded-t-2xl rounded-b-sm bg-accent-soft pt-0.5 text-xs font-bold text-accent uppercase before:content-[attr(data-initials)]"
    />
  );
}
