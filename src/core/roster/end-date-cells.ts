import type { DateOrder, RosterNotice, RosterOptions, RosterQuestion } from "@/contract/roster";
import { DATE_ORDERS } from "@/contract/roster-limits";
import { fromLocalClock } from "@/contract/time-zones";
import { LAST_END_DATE } from "@/contract/users";
import { DAY_MS } from "@/platform/clock";
import type { Column } from "./columns";
import { readDate } from "./dates";
import { type Fault, foldWord, quoteCell, toFault } from "./table";
import { toWordSet } from "./word-lists";

export type EndDateReader = {
  /** Gives nothing for a cell that says "never". */
  read: (text: string, line: number) => Date | Fault | undefined;
  /** Filled in as cells are read. */
  remarks: { question?: RosterQuestion; order?: RosterNotice; zone?: RosterNotice };
};

const MAX_REMEMBERED = 1000;
const LAST_SECOND_MS = DAY_MS - 1000;
/** Programs write 1 January 1970, or an earlier day, for a date that they lack. */
const FIRST_DAY_MS = 2 * DAY_MS;
/** With MySQL's empty date, and the two values that Active Directory has for "never". */
const NEVER = toWordSet(`never none indefinite nunca ninguna indefinido indefinida mai jamais nie
  unbefristet 0 00000000 00000000000000 9223372036854775807`);
/** Active Directory counts tenths of a microsecond from 1601. */
const WINDOWS_TIME = /^1\d{17}$/;
const WINDOWS_EPOCH_MS = Date.UTC(1601, 0, 1);

function countReadings(text: string, orders: readonly DateOrder[]): number {
  return new Set(orders.flatMap((order) => readDate(text, order)?.clockMs ?? [])).size;
}

/** The orders in which all the column's dates exist: "30/06/2031" leaves only one. */
function listPossibleOrders({ distinct }: Column): DateOrder[] {
  const dates = distinct.filter((text) => countReadings(text, DATE_ORDERS) > 0);
  return DATE_ORDERS.filter((order) => dates.every((text) => readDate(text, order)));
}

/** A day without a time counts to its end, since "until 30 June" includes that day. */
export function createEndDateReader(column: Column, options: RosterOptions): EndDateReader {
  const { dateOrder, timeZone = "UTC" } = options;
  const possible = dateOrder ? [dateOrder] : listPossibleOrders(column);
  const orders = possible.length > 0 ? possible : DATE_ORDERS;
  const remarks: EndDateReader["remarks"] = {};
  const remembered = new Map<string, Date | Fault | undefined>();

  function interpret(text: string, line: number): Date | Fault | undefined {
    if (NEVER.has(foldWord(text))) return undefined;
    if (WINDOWS_TIME.test(text)) return new Date(Number(text.slice(0, -4)) + WINDOWS_EPOCH_MS);
    const place = { line, column: column.index };
    const fault = { ...toFault("invalid_end_date", text), column: column.index };
    const order = orders.find((one) => readDate(text, one));
    const date = order && readDate(text, order);
    if (!date) return fault;
    const isMixed = possible.length === 0 && orders.some((one) => !readDate(text, one));
    if (isMixed || countReadings(text, orders) > 1) {
      remarks.question ??= { ...place, reason: "unclear_date_order", value: quoteCell(text) };
    } else if (!dateOrder && countReadings(text, DATE_ORDERS) > 1) {
      remarks.order ??= { ...place, reason: "inferred_date_order", value: order };
    }

    const { clockMs, hasTime, offsetMs } = date;
    // 31 December 9999 is a common way to say "never".
    if (clockMs >= LAST_END_DATE.getTime()) return undefined;
    if (offsetMs !== undefined) return clockMs < offsetMs ? fault : new Date(clockMs - offsetMs);
    if (clockMs < FIRST_DAY_MS) return fault;
    remarks.zone ??= { ...place, line: 0, reason: "local_end_dates", value: timeZone };
    return new Date(fromLocalClock(timeZone, hasTime ? clockMs : clockMs + LAST_SECOND_MS));
  }

  function read(text: string, line: number): Date | Fault | undefined {
    if (remembered.has(text)) return remembered.get(text);
    const result = interpret(text, line);
    if (remembered.size < MAX_REMEMBERED) remembered.set(text, result);
    return result;
  }

  return { read, remarks };
}
