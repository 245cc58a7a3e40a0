import { type Column, holdsEmails, holdsWords, isFilled } from "./columns";
import { areEmailsOwn, countEmailsNamedAfter } from "./row-comparisons";
import type { Row } from "./table";

type EmailContext = { all: Column[]; names: Column[]; body: Row[] };

/** `isDoubtful` candidates may be someone else's email addresses, so the admin is asked. */
type EmailCandidates = { columns: Column[]; isDoubtful: boolean };

/** In "Name, Parent, Email" the heading does not say whose it is. The cells or the order may. */
function mayBeRelatives(column: Column, { all, names, body }: EmailContext): boolean {
  const relatives = all.filter((other) => other.about === "relative" && holdsWords(other));
  if (column.about || relatives.length === 0) return false;
  const own = countEmailsNamedAfter(body, column, names, relatives);
  const theirs = countEmailsNamedAfter(body, column, relatives, names);
  if (own !== theirs) return theirs > own;
  const before = all.slice(0, column.index);
  const nearest = before.findLast((other) => names.includes(other) || relatives.includes(other));
  return nearest?.about === "relative";
}

export function findLoginEmails(columns: Column[]): Column[] {
  return columns.filter(
    (column) => (column.kind === "login" || column.kind === "user_id") && holdsEmails(column),
  );
}

/** The best candidates for the people's own email addresses among `columns`. */
export function findEmailColumns(columns: Column[], context: EmailContext): EmailCandidates {
  const { all, names, body } = context;
  const headed = columns.filter(({ kind }) => kind === "email");
  const doubtful = headed.filter((column) => isFilled(column) && mayBeRelatives(column, context));
  const trusted = headed.filter((column) => !doubtful.includes(column));
  const unknown = columns.filter(
    (column) => !["email", "secondary_email"].includes(column.kind ?? "") && holdsEmails(column),
  );
  const isOwn = (column: Column): boolean =>
    all.every(({ heading }) => heading === "") ||
    names.length === 0 ||
    (areEmailsOwn(body, column, names) && !mayBeRelatives(column, context));
  const sure = [
    trusted.filter(holdsEmails),
    findLoginEmails(columns),
    trusted.filter(isFilled),
    doubtful.length > 0 ? [] : trusted,
    unknown.every(isOwn) || unknown.length > 1 ? unknown : [],
  ].find((group) => group.length > 0);
  if (sure) return { columns: sure, isDoubtful: false };
  return { columns: doubtful.length > 0 ? doubtful : unknown, isDoubtful: true };
}
