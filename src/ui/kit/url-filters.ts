import { usePathname, useSearchParams } from "next/navigation";

export type UrlFilters = Partial<Record<string, string>>;

/** The filters as a query string, without the empty ones. */
export function toQueryString(filters: UrlFilters): string {
  const given = Object.entries(filters).filter((entry): entry is [string, string] => !!entry[1]);
  return given.length > 0 ? `?${new URLSearchParams(given)}` : "";
}

/** Filters that are kept in the URL, so that they survive Back and a reload and can be shared. */
export function useUrlFilters(): [UrlFilters, (changes: UrlFilters) => void] {
  const pathname = usePathname();
  const filters = Object.fromEntries(useSearchParams());
  function change(changes: UrlFilters): void {
    // The URL is ahead of the last render when two changes come close together.
    const current = Object.fromEntries(new URLSearchParams(location.search));
    history.replaceState(null, "", pathname + toQueryString({ ...current, ...changes }));
  }
  return [filters, change];
}
