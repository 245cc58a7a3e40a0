"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { PassedOverRow, RosterOutcome, RosterPreview, RowError } from "@/contract/roster";
import { Badge } from "@/ui/kit/badge";
import { Section } from "@/ui/kit/card";
import { joinClasses } from "@/ui/kit/classes";
import { type Column, Table } from "@/ui/kit/table";
import { LocalTime } from "@/ui/kit/time";
import type { Tone } from "@/ui/kit/tone";
import { PagedTable, type PagedTableProps } from "./paged-table";
import { useDescribeRemark } from "./remarks";

const OUTCOME_TONES: Record<RosterOutcome, Tone> = {
  invited: "success",
  keeps_password: "success",
  disabled: "warning",
  ended: "warning",
  existing: "neutral",
  waiting: "neutral",
};

export function countNewPeople({ counts }: RosterPreview): number {
  return counts.invited + counts.keeps_password + counts.disabled + counts.ended;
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
  const optionalColumns: Column<RosterPreview["people"][number]>[] = [
    { header: common("email"), cell: ({ email }) => email },
    { header: t("fields.username"), cell: ({ username }) => username },
    { header: t("fields.groups"), cell: ({ groups }) => groups.join("; ") },
    { header: t("fields.end_date"), cell: ({ endsAt }) => endsAt && <LocalTime value={endsAt} /> },
  ];
  const filledColumns = optionalColumns
    .filter(({ cell }) => people.some(cell))
    .map((column) => ({ ...column, className: "wrap-anywhere" }));
  return (
    <Section title={t("preview.title")} description={description} flush>
      {people.length > 0 && (
        <Table
          label={t("preview.title")}
          items={people}
          keyOf={({ email, username }) => `${email} ${username}`}
          columns={[
            {
              header: common("name"),
              cell: ({ name }) => name,
              className: "font-medium wrap-anywhere",
            },
            ...filledColumns,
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

/** Rows of the file, each led by its line. */
function RowsTable<Item extends { line: number }>(
  props: PagedTableProps<Item> & { lineClassName?: string },
): ReactNode {
  const t = useTranslations("roster.preview");
  if (props.rows.length === 0) return null;
  const lineColumn: Column<Item> = {
    header: t("line"),
    cell: ({ line }) => (
      <>
        <span className="md:hidden">{t("line")} </span>
        {line}
      </>
    ),
    className: joinClasses("font-semibold tabular-nums md:w-20", props.lineClassName),
  };
  return <PagedTable {...props} columns={[lineColumn, ...props.columns]} />;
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
