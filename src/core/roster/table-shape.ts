import type { RosterLayout, RosterOptions, RosterReading, ValueMeaning } from "@/contract/roster";
import { ROSTER_FIELDS, VALUE_MEANINGS } from "@/contract/roster-limits";
import { type ColumnMapping, findChosenColumn, labelColumn, mapColumns } from "./column-map";
import { describeColumns } from "./column-meanings";
import {
  type Column,
  holdsEmails,
  holdsHashes,
  holdsPlainPasswords,
  isFilled,
  isSecret,
  surveyColumns,
} from "./columns";
import { chooseCountedRows } from "./counted-rows";
import { createEndDateReader } from "./end-date-cells";
import { createGroupReader } from "./group-cells";
import { findHeadings } from "./heading-row";
import { classifyHeading } from "./headings";
import type { TableShape } from "./people";
import { questionUnusedColumn } from "./questions";
import { quoteCell, type Row, type RowBatches, UnreadableFile } from "./table";
import { createValueReader, toValueKey, type ValueReader } from "./values";

function recordColumns(layout: RosterLayout, columns: Column[], { fields }: ColumnMapping): void {
  for (const field of ROSTER_FIELDS) {
    const [first] = fields[field] ?? [];
    if (first) layout.columns[field] = first.index;
  }
  layout.headings = columns.map((column) => ({
    heading: quoteCell(column.heading),
    example: isSecret(column) ? "" : quoteCell(column.values[0]),
    field: ROSTER_FIELDS.find((field) => fields[field]?.includes(column)),
  }));
}

/** Lists each column that no field uses, with a question or a notice where it needs one. */
function recordUnusedColumns(
  reading: RosterReading,
  columns: Column[],
  mapping: ColumnMapping,
  body: Row[],
): void {
  const line = reading.layout.headingLine ?? 0;
  const used = Object.values(mapping.fields).flat();
  for (const column of columns) {
    if (used.includes(column) || !(column.heading || isFilled(column))) continue;
    const value = quoteCell(column.heading) || String(column.index + 1);
    reading.unusedColumns.push(value);
    const reason = questionUnusedColumn(column, mapping, body);
    if (reason && !mapping.problem) {
      reading.questions.push({ line, reason, value: labelColumn(column), column: column.index });
    }
    if (holdsPlainPasswords(column))
      reading.notices.push({ line, reason: "passwords_ignored", value });
    else if (holdsHashes(column))
      reading.notices.push({ line, reason: "hashes_ignored", value, column: column.index });
    else if (!mapping.fields.email?.length && holdsEmails(column)) {
      reading.notices.push({ line, reason: "other_emails", value });
    }
  }
}

function createValueReaders(
  columns: Column[],
  { fields, chosen }: ColumnMapping,
  options: RosterOptions,
  hasOwnRoles: boolean,
): ValueReader[] {
  const readers = (["role", "active", "disabled"] as const).flatMap((field) =>
    (fields[field] ?? []).map((column) => {
      const meanings = new Map<string, ValueMeaning>();
      const isChosen = !!chosen[field];
      return createValueReader({ column, field, isChosen, hasOwnRoles, chosen: meanings });
    }),
  );
  for (const { column: choice, value, meaning } of options.values ?? []) {
    const problems: NonNullable<ColumnMapping["problem"]>[] = [];
    const [column] = findChosenColumn(columns, choice, problems);
    if (!column) throw new UnreadableFile("unknown_column", 0, problems[0]?.value);
    const reader = readers.find((one) => one.column === column);
    const allowed: readonly ValueMeaning[] = reader
      ? VALUE_MEANINGS[reader.field === "role" ? "role" : "state"]
      : [];
    if (!allowed.includes(meaning))
      throw new UnreadableFile("wrong_value_column", 0, labelColumn(column));
    reader?.chosen.set(toValueKey(value), meaning);
  }
  return readers;
}

/** Works out what each column is, and records that in `reading` even where it has to stop. */
export async function detectShape(
  sample: Row[],
  batches: RowBatches,
  options: RosterOptions,
  reading: RosterReading,
): Promise<TableShape> {
  if (sample.length === 0) throw new UnreadableFile("empty_file");
  const headings = findHeadings(sample);
  const line = headings?.row.line ?? 0;
  const below = sample.filter((row) => row.line > line);
  const mayBePerson = chooseCountedRows(sample, headings, options);
  const isCounted = (row: Row): boolean =>
    mayBePerson(row) && !options.ignoreLines?.includes(row.line);
  const body = below.filter(isCounted);
  const contents = await surveyColumns(batches, isCounted);
  const { columns, layout } = describeColumns(headings, contents, body);
  const isVerbatim = !!layout?.isVerbatim;
  const mapping = mapColumns(columns, body, options, isVerbatim);

  reading.layout.headingLine = headings?.row.line;
  reading.layout.product = layout?.name;
  recordColumns(reading.layout, columns, mapping);
  recordUnusedColumns(reading, columns, mapping, body);
  if (below.length === 0 && headings?.texts.some(classifyHeading))
    throw new UnreadableFile("no_rows");
  if (mapping.problem)
    throw new UnreadableFile(mapping.problem.reason, line, mapping.problem.value);
  for (const column of mapping.isEmailDoubtful ? (mapping.fields.email ?? []) : []) {
    const value = labelColumn(column);
    reading.questions.push({ line, reason: "unclear_email", value, column: column.index });
  }

  const textRules = { isVerbatim, keepsDamagedText: isVerbatim || !!options.keepDamagedText };
  const [endDates] = mapping.fields.end_date ?? [];
  return {
    ...mapping,
    ...textRules,
    headingRow: headings?.row,
    headingTexts: headings?.texts,
    isText: reading.layout.encoding !== undefined,
    secretColumns: columns.filter(isSecret).map(({ index }) => index),
    groupReader: createGroupReader(mapping.fields, options, textRules),
    endDateReader: endDates && createEndDateReader(endDates, options),
    valueReaders: createValueReaders(columns, mapping, options, !!layout?.hasOwnRoles),
  };
}
