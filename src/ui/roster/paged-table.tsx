"use client";

import type { ReactNode } from "react";
import { Section } from "@/ui/kit/card";
import { Pager, usePaging } from "@/ui/kit/paging";
import { type Column, Table } from "@/ui/kit/table";

const ROWS_PER_PAGE = 20;

export type PagedTableProps<Item> = {
  title: string;
  description: ReactNode;
  rows: Item[];
  columns: Column<Item>[];
};

/** A list that the preview holds whole, shown a page at a time. */
export function PagedTable<Item>({
  title,
  description,
  rows,
  columns,
}: PagedTableProps<Item>): ReactNode {
  const paging = usePaging(rows.length);
  const start = Number(paging.cursor ?? 0);
  const end = start + ROWS_PER_PAGE;
  const shown = rows.slice(start, end);
  return (
    <Section title={title} description={description} flush>
      {rows.length > 0 && (
        <Table
          label={title}
          items={shown}
          // A pasted list of recipients has several people on one line.
          keyOf={(row) => String(start + shown.indexOf(row))}
          columns={columns}
        />
      )}
      <Pager paging={paging} nextCursor={end < rows.length ? String(end) : null} />
    </Section>
  );
}
