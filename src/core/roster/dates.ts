// Reads the ways in which people and programs write a date. Only the caller knows the order of
// day and month in "01/07/2031".
import type { DateOrder } from "@/contract/roster";
import { foldWord } from "./table";
import { splitWords, toWordSet } from "./word-lists";

/** `clockMs` is what a clock shows, as if in UTC. Without `offsetMs`, the text names no zone. */
export type WrittenDate = { clockMs: number; hasTime: boolean; offsetMs?: number };

const MINUTE_MS = 60_000;
const MAX_DATE_LENGTH = 60;
const LANGUAGES = ["en", "es", "ca", "pt", "fr", "de"];

/** `T17:00:00.000+02:00`, ` 17:00 UTC` or `, 5:00 p. m.`, at the end of a date. */
const TIME =
  /(?:T|,? )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.? ?m\.?)? ?(Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;
const NUMBERS = /^(\d{1,4}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{1,4})\.?$|^(\d{4})(\d\d)(\d\d)$/;
const LINKING_WORDS = toWordSet("de del d of the st nd rd th er o");

type Calendar = { months: string[][]; weekdays: string[] };
let calendar: Calendar | undefined;

function loadCalendar(): Calendar {
  const name = (options: Intl.DateTimeFormatOptions, month: number, day: number): string[] =>
    LANGUAGES.map((language) =>
      foldWord(new Date(2024, month, day).toLocaleString(language, options)),
    );
  calendar ??= {
    months: Array.from({ length: 12 }, (_, month) => name({ month: "long" }, month, 1)),
    weekdays: [1, 2, 3, 4, 5, 6, 7].flatMap((day) => name({ weekday: "long" }, 0, day)),
  };
  return calendar;
}

/** From 1. "Jui" could be June or July in French, and so is neither. */
function findMonth(word: string): number | undefined {
  const found = loadCalendar().months.flatMap((names, at) =>
    word.length >= 3 && names.some((name) => name.startsWith(word)) ? [at + 1] : [],
  );
  return found.length === 1 ? found[0] : undefined;
}

function toDayMs(year: string, month: number, day: string): number | undefined {
  if (![2, 4].includes(year.length) || day.length > 2) return undefined;
  const date = new Date(Date.UTC(Number(year.padStart(4, "20")), month - 1, Number(day)));
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === Number(day);
  return exists ? date.getTime() : undefined;
}

/** "30 June 2031", "Mon, Jun 30th, 2031", "30-jun-31" or "30 de junio de 2031". */
function readDayInWords(text: string, order: DateOrder): number | undefined {
  const all = splitWords(text).filter((word) => !LINKING_WORDS.has(word));
  const isWeekday = loadCalendar().weekdays.some((name) => name.startsWith(all[0] ?? ""));
  const words = all.length === 4 && isWeekday ? all.slice(1) : all;
  const [first, second] = words.filter((word) => /^\d+$/.test(word));
  const month = findMonth(words.find((word) => /^\D/.test(word)) ?? "");
  if (words.length !== 3 || !first || !second || !month) return undefined;
  const startsWithYear =
    first.length === 4 || (order === "ymd" && second.length < 4 && words[0] === first);
  return startsWithYear ? toDayMs(first, month, second) : toDayMs(second, month, first);
}

function readDay(text: string, order: DateOrder): number | undefined {
  const [first, second = "", third = ""] = NUMBERS.exec(text)?.slice(1).filter(Boolean) ?? [];
  if (!first) return readDayInWords(text, order);
  if (first.length === 4 || order === "ymd") return toDayMs(first, Number(second), third);
  return order === "dmy"
    ? toDayMs(third, Number(second), first)
    : toDayMs(third, Number(first), second);
}

/** Gives nothing for text that is no date in that order. A year of four digits in front needs no order. */
export function readDate(text: string, order: DateOrder): WrittenDate | undefined {
  if (text.length > MAX_DATE_LENGTH) return undefined;
  const time = TIME.exec(text);
  const dayMs = readDay(text.slice(0, time?.index), order);
  if (dayMs === undefined) return undefined;
  if (!time) return { clockMs: dayMs, hasTime: false };

  const [, hour, minute, second = 0, fraction = 0, half, utc, sign, zoneHours, zoneMinutes = 0] =
    time;
  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59)
    return undefined;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const timeMs =
    (hours * 60 + Number(minute)) * MINUTE_MS + Math.round(Number(`${second}.${fraction}`) * 1000);
  const clockMs = dayMs + timeMs;
  // Spreadsheets and databases write a plain day as its midnight.
  if (!sign && !utc) return { clockMs, hasTime: timeMs > 0 };
  const offsetMinutes = sign
    ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes))
    : 0;
  return { clockMs, hasTime: true, offsetMs: offsetMinutes * MINUTE_MS };
}
