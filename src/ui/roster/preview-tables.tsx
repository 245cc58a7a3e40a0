"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { PassedOverRow, RosterOutcome, RosterPreview, RowError } from "@/contract/roster";
import { Badge } from "@/ui/kit/badge";
import { Section } from "@/ui/kit/card";
import { joinClasses } from "@/ui/kit/classes";
import { Pager, usePaging } from "@/ui/kit/paging";
import { type Column, Table } from "@/ui/kit/table";
import type { Tone } from "@/ui/kit/tone";
import { useDescribeRemark } from "./remarks";

const ROWS_PER_PAGE = 20;

const OUTCOME_TONES: Record<RosterOutcome, Tone> = {
  invited: "success",
  keeps_password: "success",
  disabled: "warning",
  existing: "neutral",
  waiting: "neutral",
};

export function countNewPeople({ counts }: RosterPreview): number {
  return counts.invited + counts.keeps_password + counts.disabled;
}

export function PeopleTable({ preview }: { preview: RosterPreview }): ReactNode {
  const t = useTranslations("roster");
  const common = useTranslations("common");
  const { people, counts, errors, newAdmins, passedOverCount } = preview;
  const fresh = countNewPeople(preview);
  const existing = counts.existing + counts.waiting;
  const description = (
    <span role="status">
      {t("summary", { fresh, disabled: counts.disabled, admins: newAdmins })}{" "}
      {t("preview.counts", { existing, bad: errors.length, passedOver: passedOverCount })}{" "}
      {people.length < fresh + existing && t("preview.first", { count: people.length })}
    </span>
  );
  return (
    <Section title={t("preview.title")} description={description} flush>
      {people.length > 0 && (
        <Table
          label={t("preview.title")}
          items={people}
          keyOf={({ email }) => email}
          columns={[
            {
              header: common("name"),
              cell: ({ name }) => name,
              className: "font-medium wrap-anywhere",
            },
            { header: common("email"), cell: ({ email }) => email, className: "wrap-anywhere" },
            { header: t("fields.role"), cell: ({ role }) => common(`roles.${role}`) },
            { header: t("preview.line"), cell: ({ line }) => line, className: "tabular-nums" },
            {
              header: t("preview.outcome"),
              cell: ({ outcome }) => (
                <Badge tone={OUTCOME_TONES[outcome]}>{t(`outcomes.${outcome}`)}</Badge>
              ),
            },
          ]}
        />
      )}
    </Section>
  );
}

type RowsTableProps<Item> = {
  title: string;
  description: string;
  rows: Item[];
  lineClassName?: string;
  columns: Column<Item>[];
};

/** Rows of the file, a page at a time, each led by its line. */
function RowsTable<Item extends { line: number }>(props: RowsTableProps<Item>): ReactNode {
  const { title, rows } = props;
  const t = useTranslations("roster.preview");
  const paging = usePaging(rows.length);
  if (rows.length === 0) return null;
  const start = Number(paging.cursor ?? 0);
  const end = start + ROWS_PER_PAGE;
  const shown = rows.slice(start, end);
  return (
    <Section title={title} description={props.description} flush>
      <Table
        label={title}
        items={shown}
        // A pasted list of recipients has several people on one line.
        keyOf={(row) => String(start + shown.indexOf(row))}
        columns={[
          {
            header: t("line"),
            cell: ({ line }) => (
              <>
                <span className="md:hidden">{t("line")} </span>
                {line}
              </>
            ),
            className: joinClasses("font-semibold tabular-nums md:w-20", props.lineClassName),
          },
          ...props.columns,
        ]}
      />
      <Pager paging={paging} nextCursor={end < rows.length ? String(end) : null} />
    </Section>
  );
}

export function BadRowsTable({ errors }: { errors: RowError[] }): ReactNode {
  const t = useTranslations("roster.preview");
  const describeRemark = useDescribeRemark();
  return (
    <RowsTable
      title={t("badRows")}
      description={t("badRowsHint")}
      rows={errors}
      lineClassName="text-danger"
      columns={[
        {
          header: t("cause"),
          cell: (error) => describeRemark({ ...error, line: 0 }),
          className: "wrap-anywhere",
        },
      ]}
    />
  );
}

export function PassedOverTable({ rows }: { rows: PassedOverRow[] }): ReactNode {
  const t = useTranslations("roster.passedOver");
  return (
    <RowsTable
      title={t("title")}
      description={t("description")}
      rows={rows}
      columns={[
        { header: t("text"), cell: ({ value }) => value, className: "wrap-anywhere" },
        { header: t("kind"), cell: ({ reason }) => t(`reasons.${reason}`) },
      ]}
    />
  );
}
