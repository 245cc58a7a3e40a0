"use client";

import { Search } from "lucide-react";
import { type ComponentProps, type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { joinClasses } from "./classes";

const PAUSE_MS = 250;

type SearchBoxProps = Omit<ComponentProps<"input">, "defaultValue"> & {
  label: string;
  defaultValue?: string;
  /** Gets the trimmed text once the typing pauses. */
  onSearch: (text: string) => void;
};

export function SearchBox({
  label,
  defaultValue = "",
  onSearch,
  className,
  ...rest
}: SearchBoxProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const search = useEffectEvent(onSearch);

  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => search(typed.trim()), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  return (
    <div className={joinClasses("relative", className)}>
      <Search className="pointer-events-none absolute top-3 left-3 text-muted" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        maxLength={200}
        value={typed ?? defaultValue}
        onChange={(event) => setTyped(event.target.value)}
        className="control pl-9"
        {...rest}
      />
    </div>
  );
}
