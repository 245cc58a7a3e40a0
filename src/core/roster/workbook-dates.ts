import { type Package, readPart } from "./package-parts";

// A workbook stores a date as a count of days, and only the cell's format says that it is one.

const DAY_MS = 86_400_000;
/** The count for 1 January 1970. Workbooks from old Macs count from 1904 instead of 1900. */
const UNIX_EPOCH_DAYS = { 1900: 25_569, 1904: 24_107 };
/** The count for 31 December 9999. */
const MAX_DAYS = 2_958_465;
const MAX_STYLES = 65_536;
const MAX_FORMAT_LENGTH = 255;
/** The date formats that Excel knows by number, with those of East Asian languages. */
const BUILT_IN_DATE_FORMATS = [14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58];

export type DateSystem = keyof typeof UNIX_EPOCH_DAYS;

/** True for `dd/mm/yyyy`. The letters in `0 "days"`, `[Red]0` and `0\d` do not count. */
export function isDateFormat(format: string): boolean {
  return /[dy]/i.test(format.slice(0, MAX_FORMAT_LENGTH).replace(/"[^"]*"|\[[^\]]*\]|\\./g, ""));
}

/** `2031-06-30`, or `2031-06-30 17:00:00` if it has a time. Nothing for a number that is no date. */
export function formatDayCount(days: number, system: DateSystem): string | undefined {
  if (!(days >= 1 && days <= MAX_DAYS)) return undefined;
  const seconds = Math.round(((days - UNIX_EPOCH_DAYS[system]) * DAY_MS) / 1000);
  const [day, time] = new Date(seconds * 1000).toISOString().split(/[T.]/);
  return time === "00:00:00" ? day : `${day} ${time}`;
}

/** For each cell style of an XLSX file, by its number, whether it shows a date. */
export async function readDateStyles(archive: Package, path: string): Promise<boolean[]> {
  const isDateById = new Map(BUILT_IN_DATE_FORMATS.map((id) => [String(id), true]));
  const styles: boolean[] = [];
  let section = "";
  await readPart(archive, path, {
    open: (name, { numFmtId = "", formatCode = "" }) => {
      if (name === "numFmts" || name === "cellXfs") section = name;
      else if (section === "numFmts" && isDateById.size < MAX_STYLES) {
        isDateById.set(numFmtId, isDateFormat(formatCode));
      } else if (section === "cellXfs" && name === "xf" && styles.length < MAX_STYLES) {
        styles.push(isDateById.get(numFmtId) ?? false);
      }
    },
    close: (name) => {
      if (name === section) section = "";
    },
  });
  return styles;
}
