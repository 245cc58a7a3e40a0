"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { signInNameOf } from "@/contract/sign-in-names";
import type { User } from "@/contract/users";
import { trpc } from "@/ui/api/client";
import { Checkbox } from "@/ui/kit/choice";
import { SearchBox } from "@/ui/kit/search-box";
import { QueryState } from "@/ui/kit/states";

export type Option = { id: string; name: string; detail?: string };
type PickerProps = { chosen: Option[]; onChange: (chosen: Option[]) => void };

type ChecklistProps = PickerProps & {
  found: Option[];
  searching: boolean;
  hasMore: boolean;
};

/** A box to tick for each option. Until there is a search, those chosen earlier come first. */
function Checklist({ chosen, onChange, found, searching, hasMore }: ChecklistProps): ReactNode {
  const t = useTranslations("groups.picker");
  // Kept apart from `chosen`, so that no row moves when it is ticked.
  const [first] = useState(chosen);
  const pinned = searching ? [] : first;
  const options = [...pinned, ...found.filter(({ id }) => !pinned.some((one) => one.id === id))];
  return (
    <>
      <ul className="relative flex max-h-64 flex-col gap-2.5 overflow-y-auto rounded-lg border p-3 wrap-anywhere">
        {options.map((option) => {
          const others = chosen.filter(({ id }) => id !== option.id);
          return (
            <li key={option.id}>
              <Checkbox
                label={option.name}
                hint={option.detail}
                checked={others.length < chosen.length}
                onChange={(event) => onChange(event.target.checked ? [...others, option] : others)}
              />
            </li>
          );
        })}
        {options.length === 0 && <li className="text-sm text-muted">{t("noMatch")}</li>}
        {hasMore && <li className="text-sm text-muted">{t("more")}</li>}
      </ul>
      <p aria-live="polite" className="text-sm text-muted">
        {t("chosen", { count: chosen.length })}
      </p>
    </>
  );
}

type SearchProps = { label: string; onSearch: (text: string) => void; children: ReactNode };

function Search({ label, onSearch, children }: SearchProps): ReactNode {
  return (
    <div className="flex flex-col gap-2">
      <SearchBox
        label={label}
        onSearch={onSearch}
        // Enter would send the form around it.
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
      />
      {children}
    </div>
  );
}

export function toUserOption(user: User): Option {
  return { id: user.id, name: user.name, detail: signInNameOf(user) };
}

export function UserPicker(props: PickerProps): ReactNode {
  const t = useTranslations("users");
  const [search, setSearch] = useState("");
  const users = useQuery(
    trpc.admin.users.list.queryOptions({ search }, { placeholderData: keepPreviousData }),
  );
  return (
    <Search label={t("search")} onSearch={setSearch}>
      <QueryState query={users}>
        {({ items, nextCursor }) => (
          <Checklist
            key={search}
            {...props}
            found={items.map(toUserOption)}
            searching={!!search}
            hasMore={!!nextCursor}
          />
        )}
      </QueryState>
    </Search>
  );
}

export function GroupPicker(props: PickerProps): ReactNode {
  const t = useTranslations("groups");
  const [search, setSearch] = useState("");
  const groups = useQuery(
    trpc.admin.groups.list.queryOptions({ search }, { placeholderData: keepPreviousData }),
  );
  return (
    <Search label={t("search")} onSearch={setSearch}>
      <QueryState query={groups}>
        {({ items, nextCursor }) => (
          <Checklist
            key={search}
            {...props}
            found={items}
            searching={!!search}
            hasMore={!!nextCursor}
          />
        )}
      </QueryState>
    </Search>
  );
}
