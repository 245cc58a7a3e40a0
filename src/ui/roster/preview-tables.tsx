"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import type { RosterOutcome, RosterPreview, RowError } from "@/contract/roster";
import { Badge } from "@/ui/kit/badge";
import { Section } from "@/ui/kit/card";
import { Pager, usePaging } from "@/ui/kit/paging";
import { Table } from "@/ui/kit/table";
import type { Tone } from "@/ui/kit/tone";
import { useDescribeRemark } from "./remarks";

const ERRORS_PER_PAGE = 20;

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
  const { people, counts, errors } = preview;
  const fresh = countNewPeople(preview);
  const existing = counts.existing + counts.waiting;
  const description = (
    <span role="status">
      {t("preview.counts", { fresh, existing, bad: errors.length })}{" "}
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

export function BadRowsTable({ errors }: { errors: RowError[] }): ReactNode {
  const t = useTranslations("roster.preview");
  const describeRemark = useDescribeRemark();
  const paging = usePaging(errors.length);
  if (errors.length === 0) return null;
  const start = Number(paging.cursor ?? 0);
  const end = start + ERRORS_PER_PAGE;
  return (
    <Section title={t("badRows")} description={t("badRowsHint")} flush>
      <Table
        label={t("badRows")}
        items={errors.slice(start, end)}
        keyOf={({ line }) => String(line)}
        columns={[
          {
            header: t("line"),
            cell: ({ line }) => (
              <>
                <span className="md:hidden">{t("line")} </span>
                {line}
              </>
            ),
            className: "font-semibold text-danger tabular-nums md:w-20",
          },
          {
            header: t("cause"),
            cell: (error) => describeRemark({ ...error, line: 0 }),
            className: "wrap-anywhere",
          },
        ]}
      />
      <Pager paging={paging} nextCursor={end < errors.length ? String(end) : null} />
    </Section>
  );
}
