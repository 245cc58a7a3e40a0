import { usernameSchema } from "@/contract/users";
import { areMostly, type Column, isFilled } from "./columns";
import { readStateWord, readYesOrNo } from "./value-words";

/** `1.23E+11`: what a spreadsheet leaves of a long number. */
const ROUNDED_NUMBER = /^\d(?:\.\d+)?e\+\d+$/i;

export function parseUsername(text: string, isVerbatim: boolean): string | undefined {
  // Portero exports user names in lower case, so a capital E there is a spreadsheet's.
  const isRounded = ROUNDED_NUMBER.test(text) && (!isVerbatim || text.includes("E"));
  return isRounded ? undefined : usernameSchema.safeParse(text).data;
}

/** "Account" and "Login" can also head a state, or the day of the last sign-in. */
function isStateOrDate(text: string): boolean {
  const isAnswer = text.length > 1 && readYesOrNo(text) !== undefined;
  return isAnswer || !!readStateWord(text) || /^\d{4}-\d\d-\d\d/.test(text);
}

/** The logins that are not email addresses. "User" can also head full names, which are neither. */
export function findUsernameColumns(columns: Column[]): Column[] {
  const logins = columns
    .filter(({ kind }) => kind === "login")
    .filter(({ values }) => !areMostly(values, isStateOrDate));
  const filled = logins.filter(({ distinct }) =>
    areMostly(
      distinct.filter((text) => !text.includes("@")),
      (text) => usernameSchema.safeParse(text).success,
    ),
  );
  return filled.length > 0 ? filled : logins.filter((column) => !isFilled(column)).slice(0, 1);
}
