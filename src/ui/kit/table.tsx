"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Checkbox } from "./choice";
import { joinClasses } from "./classes";
import { markEmails } from "./mark-emails";

export type Column<Item> = {
  header: string;
  cell: (item: Item) => ReactNode;
  /** A column of buttons: at the right edge, with its header only read aloud. */
  actions?: boolean;
  className?: string;
};

type Selection<Item> = {
  keys: ReadonlySet<string>;
  onChange: (keys: Set<string>) => void;
  /** Names a row for its checkbox. */
  nameOf: (item: Item) => string;
};

type TableProps<Item> = {
  label: string;
  columns: Column<Item>[];
  items: Item[];
  keyOf: (item: Item) => string;
  selection?: Selection<Item>;
};

const CELL = "md:px-3 md:first:pl-5 md:last:pr-5";
const LABELLED_ON_PHONE =
  "max-md:flex max-md:items-baseline max-md:gap-3 max-md:before:w-24 max-md:before:shrink-0 max-md:before:text-muted max-md:before:content-[attr(data-label)] max-md:empty:hidden";

function styleCell<Item>(column: Column<Item>, index: number): string {
  if (column.actions) return "text-right whitespace-nowrap md:w-px md:py-1.5";
  return joinClasses("md:py-3 max-md:wrap-anywhere", index > 0 && LABELLED_ON_PHONE);
}

/** A table, for a flush card. On a phone, each row becomes a block led by its first column. */
export function Table<Item>({
  label,
  columns,
  items,
  keyOf,
  selection,
}: TableProps<Item>): ReactNode {
  const t = useTranslations("common");
  return (
    <div className="relative overflow-x-auto">
      <table aria-label={label} className="w-full text-left text-sm max-md:block">
        <thead className={selection ? "max-md:block" : "max-md:sr-only"}>
          <tr className="border-b bg-canvas/60 text-xs text-muted max-md:flex">
            {selection && (
              <th scope="col" className="w-px py-2.5 pl-5">
                <SelectBox label={t("selectAll")} keys={items.map(keyOf)} selection={selection} />
              </th>
            )}
            {columns.map(({ header, actions }) => (
              <th
                key={header}
                scope="col"
                className={`py-2.5 font-semibold whitespace-nowrap max-md:sr-only ${CELL}`}
              >
                <span className={actions ? "sr-only" : undefined}>{header}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody className="divide-y max-md:block">
          {items.map((item) => (
            <tr
              key={keyOf(item)}
              className={joinClasses(
                "relative hover:bg-canvas/60 max-md:flex max-md:flex-col max-md:gap-1.5 max-md:py-3.5 max-md:pr-5",
                selection ? "max-md:pl-12" : "max-md:pl-5",
              )}
            >
              {selection && (
                <td className="max-md:absolute max-md:left-5 md:pl-5">
                  <SelectBox
                    label={t("select", { name: selection.nameOf(item) })}
                    keys={[keyOf(item)]}
                    selection={selection}
                  />
                </td>
              )}
              {columns.map((column, index) => (
                <td
                  key={column.header}
                  data-label={column.header}
                  className={joinClasses(CELL, styleCell(column, index), column.className)}
                >
                  {markEmails(column.cell(item))}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

type SelectBoxProps<Item> = { label: string; keys: string[]; selection: Selection<Item> };

function SelectBox<Item>({ label, keys, selection }: SelectBoxProps<Item>): ReactNode {
  const chosen = keys.filter((key) => selection.keys.has(key)).length;
  const checked = chosen > 0 && chosen === keys.length;
  const others = [...selection.keys].filter((key) => !keys.includes(key));
  return (
    <Checkbox
      label={label}
      hideLabel
      checked={checked}
      ref={(input) => {
        if (input) input.indeterminate = chosen > 0 && !checked;
      }}
      onChange={() => selection.onChange(new Set(checked ? others : [...others, ...keys]))}
    />
  );
}
